"""What the debugging tab asks of a solve."""

from __future__ import annotations

import toda
from explorer.features.point.model import Solved


def diagnose(solved: Solved) -> tuple[Solved, toda.Diagnostics]:
    return solved, solved.examination.diagnostics()
