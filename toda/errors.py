"""The ways in which the library says no."""


class TodaError(ValueError):
    """The input was refused; the message names the cause."""


class DataError(TodaError):
    """Initial data was refused.

    `field` is "a", "b", "q", "p" or "V" where the fault lies in one of them, and `position` is the
    index of the offending character where it lies in a formula. Otherwise they are None.
    """

    def __init__(self, message: str, field: str | None = None, position: int | None = None):
        super().__init__(message)
        self.field = field
        self.position = position


class AccuracyWarning(UserWarning):
    """An answer was returned, but its error estimate is above the tolerance."""


class DataWarning(UserWarning):
    """Initial data was read, but perhaps not as it was meant; the message says what was assumed."""
