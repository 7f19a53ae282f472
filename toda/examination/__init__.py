"""A solve laid open in the z-plane. Internal, but for what `toda` exports."""

from toda.examination.curves import Curve
from toda.examination.examination import Diagnostics, Examination, examine
from toda.examination.stage import Stage

__all__ = ["Curve", "Diagnostics", "Examination", "Stage", "examine"]
