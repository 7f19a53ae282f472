"""Names for the array types used in annotations, and the smallest helpers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Index = NDArray[np.int64]
Mask = NDArray[np.bool_]

EPS = float(np.finfo(float).eps)


def nearby_peak(sizes: Real, reach: int) -> Real:
    """The largest of the sizes within `reach` places of each."""
    return np.asarray(sliding_window_view(np.pad(sizes, reach), 2 * reach + 1).max(axis=1))


def are_rounded(values: ArrayLike) -> bool:
    """Whether any is other than a short binary fraction, such as 2 or 0.75, and so was rounded."""
    return bool((np.frexp(np.asarray(values))[0] * 2**24 % 1).any())
