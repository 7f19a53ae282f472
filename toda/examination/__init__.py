"""A solve laid open. Internal, but for what `toda` exports."""

from toda.examination.curves import Curve
from toda.examination.examination import Diagnostics, Examination
from toda.examination.examine import examine
from toda.examination.stage import Stage

__all__ = ["Curve", "Diagnostics", "Examination", "Stage", "examine"]
