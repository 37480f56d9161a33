"""The land mask, at 1/40° (under 3 km). Lakes count as land, and have a mask of their own too."""

from functools import cache
from mmap import ACCESS_COPY, mmap

import numpy as np

from seaskin.deferred import deferred, look_up
from seaskin.physics import tables
from seaskin.physics.arrays import Array

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0) > 0  # [bit, byte]


def is_land(lat_deg: Array, lon_deg: Array) -> Array:
    return _look_up(tables.arrays("land.npz")["land"], lat_deg, lon_deg)


def is_near_land(lat_deg: Array, lon_deg: Array) -> Array:
    """On land or within 11 km of it at least: nearer than a pointing error allows us to tell."""
    return _look_up(tables.arrays("land.npz")["near_land"], lat_deg, lon_deg)


def is_lake(lat_deg: Array, lon_deg: Array) -> Array:
    return _look_up(_lakes(), lat_deg, lon_deg)


@cache
def _lakes() -> Array:
    """Only the bytes that hold a lake are stored, so the rest take neither time nor memory."""
    stored = tables.arrays("lakes.npz")
    rows = int(stored["rows"])
    # NumPy would ask for huge pages, and a lake in each would make them all real.
    room = mmap(-1, rows * (rows // 4), access=ACCESS_COPY)
    packed = np.frombuffer(room, np.uint8).reshape(rows, -1)
    packed.put(np.cumsum(stored["steps"]), stored["bits"])
    return packed


def _look_up(packed: Array, lat_deg: Array, lon_deg: Array) -> Array:
    """The masks run north to south and east from 180° W, eight cells a byte."""
    rows = len(packed)
    row = np.minimum(np.trunc((90 - deferred(lat_deg)) * (rows / 180)), rows - 1)
    column = np.minimum(np.trunc((deferred(lon_deg) + 180) * (rows / 180)), 2 * rows - 1)
    eights = np.trunc(column * 0.125)
    byte = look_up(packed, row * (rows // 4) + eights)
    return np.asarray(look_up(_BITS, (column - 8 * eights) * 256 + byte))
