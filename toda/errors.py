"""The ways in which the library says no."""


class TodaError(ValueError):
    """The input was refused; the message names the cause."""


class AccuracyWarning(UserWarning):
    """An answer was returned, but its error estimate is above the tolerance."""


class DataWarning(UserWarning):
    """Initial data was read, but perhaps not as it was meant; the message says what was assumed."""
