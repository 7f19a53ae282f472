"""The ways in which the library says no."""


class TodaError(ValueError):
    """The input was refused, and the message names the cause. It is a `ValueError`.

    Examples
    --------
    >>> import toda
    >>> toda.region(0.5, 10)
    Traceback (most recent call last):
    toda.errors.TodaError: n must be a whole number, not 0.5
    """


class DataError(TodaError):
    """Initial data was refused.

    Attributes
    ----------
    field : str or None
        "a", "b", "q", "p" or "V", where the fault lies in one of them.
    position : int or None
        The index of the offending character, where the fault lies in a formula.

    Examples
    --------
    >>> import toda
    >>> try:
    ...     toda.InitialData.from_formulas(b="sech(n) + ?")
    ... except toda.DataError as error:
    ...     print(error.field, error.position)
    b 10
    """

    def __init__(self, message: str, field: str | None = None, position: int | None = None):
        super().__init__(message)
        self.field = field
        self.position = position


class AccuracyWarning(UserWarning):
    """An answer was returned, but its error estimate is above the tolerance.

    Examples
    --------
    A script that must have every digit can turn it into an error:

    >>> import toda, warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", toda.AccuracyWarning)
    ...     point = toda.solve(toda.preset("impurity"), n=0, t=10)
    """


class DataWarning(UserWarning):
    """Initial data was read, but perhaps not as it was meant. The message says what was assumed.

    Examples
    --------
    A script that accepts no guesses can turn it into an error:

    >>> import toda, warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", toda.DataWarning)
    ...     data = toda.InitialData.from_bytes(b"n,a,b\\n0,0.5,0\\n1,0.6,0\\n2,0.5,0", "bump.csv")
    """
