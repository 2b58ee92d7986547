"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float32]
"""Samples: `(n,)`, or `(n, 3)` for three axes."""

Floats = NDArray[np.float64]
"""Double precision. Times need it: single precision cannot tell samples apart after a few hours."""

Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and one past where it ends."""
    changes = np.zeros(len(mask) + 1, np.bool_)
    changes[:-1] = mask
    changes[1:] ^= mask
    edges = np.flatnonzero(changes)
    return edges[::2], edges[1::2]
