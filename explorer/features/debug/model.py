"""The diagnostics of a solve, as a job."""

from __future__ import annotations

import toda
from explorer.common.point import Solved


def diagnose(solved: Solved) -> tuple[Solved, toda.Diagnostics]:
    return solved, solved.examination.diagnostics()
