"""A solve laid open. Internal, but for what `toda` exports.

`Examination`, `Stage` and `Outline` are interfaces. `decaying` and `steps` each implement them.
"""

from toda.examination.curves import Curve
from toda.examination.diagnostics import Diagnostics
from toda.examination.examination import Examination
from toda.examination.examine import examine
from toda.examination.outline import Handle, Outline
from toda.examination.stage import Stage

__all__ = ["Curve", "Diagnostics", "Examination", "Handle", "Outline", "Stage", "examine"]
