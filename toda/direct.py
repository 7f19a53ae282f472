"""`toda.scatter`: direct scattering, for data of either kind."""

from toda.lattice import Lattice, require_data
from toda.scattering import Scattering, scatter_decaying
from toda.steps.scattering import scatter_step


def scatter(data: Lattice) -> Scattering:
    """Find the scattering data: the reflection coefficient and the solitons.

    Recent results are kept, so a second call with equal data costs nothing.

    Parameters
    ----------
    data : InitialData
        The lattice at t = 0.

    Returns
    -------
    Scattering
        R and T as functions, and each soliton's eigenvalue, norming constant and speed.

    Raises
    ------
    TodaError
        If more than 400 solitons move in one direction.

    Examples
    --------
    >>> import toda
    >>> s = toda.scatter(toda.InitialData.from_formulas(b="0.3 delta(n)"))
    >>> print(s.eigenvalues.round(6))
    [1.044031]
    >>> print(round(abs(s.reflection(1j)) ** 2 + abs(s.transmission(1j)) ** 2, 12))
    1.0
    """
    require_data(data)
    return scatter_step(data) if data.is_step else scatter_decaying(data)
