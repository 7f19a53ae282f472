"""What the debugging tab asks of a solve."""

from __future__ import annotations

import toda
from explorer.features.jumps.model import Piece, inspect_piece
from explorer.features.point.model import PointModel, Solved, UnhurriedInspection
from explorer.scene.session import Session


def diagnose(solved: Solved) -> tuple[Solved, toda.Diagnostics]:
    return solved, solved.examination.diagnostics()


class PieceModel(UnhurriedInspection[Piece | None]):
    def __init__(self, session: Session, tabs: tuple[str, ...]) -> None:
        (tab,) = tabs
        super().__init__(PointModel.of(session), tab, inspect_piece, lambda scene: (scene.piece,))
