"""An arctangent for whole swaths. NumPy's takes one element at a time on most processors."""

import numpy as np

from seaskin.deferred import deferred
from seaskin.physics.arrays import Array

# A minimax fit of arctan(x) / x in degrees, in powers of x², from 0 to 1.
_TERMS = (
    57.295741, -19.096604, 11.42854, -7.9690573, 5.5245701,
    -3.2035366, 1.2526521, -0.23230862,
)  # fmt: skip


def angle_deg(y: Array, x: Array) -> Array:
    """As `arctan2`. For float32 it may be deferred, and is right to 0.00002°."""
    if y.dtype != np.float32:
        return np.asarray(np.degrees(np.arctan2(y, x)))
    y, x = deferred(y), deferred(x)
    tall, wide = np.abs(y), np.abs(x)
    ratio = np.minimum(tall, wide)
    ratio /= np.maximum(tall, wide) + np.float32(1e-30)
    square = ratio * ratio
    angle = square * np.float32(_TERMS[-1])
    for term in _TERMS[-2:0:-1]:
        angle += term
        angle *= square
    angle += _TERMS[0]
    angle *= ratio
    # Reflections, as arithmetic: choosing between two arrays is several times as slow.
    angle = np.abs((tall > wide) * np.float32(90) - angle)
    angle = np.abs((x < 0) * np.float32(180) - angle)
    signed: Array = angle * ((y < 0) * np.float32(-2) + 1)
    return signed
