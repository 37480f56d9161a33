"""Filters over each pixel's 3 × 3 neighbourhood. Past an edge there are no neighbours."""

from functools import reduce

import numpy as np

from seaskin.deferred import computed, deferred
from seaskin.physics.arrays import Array


def grown(mask: Array) -> Array:
    rows = mask.copy()
    rows[1:] |= mask[:-1]
    rows[:-1] |= mask[1:]
    both = rows.copy()
    both[:, 1:] |= rows[:, :-1]
    both[:, :-1] |= rows[:, 1:]
    return both


def local_range(values: Array) -> Array:
    lines, pixels = values.shape
    framed = np.empty((lines + 2, pixels + 2), values.dtype)
    framed[:: lines + 1] = framed[:, :: pixels + 1] = np.nan
    framed[1:-1, 1:-1] = values
    nine = [deferred(framed[i : i + lines, j : j + pixels]) for i in range(3) for j in range(3)]
    return np.asarray(reduce(np.fmax, nine) - reduce(np.fmin, nine))


def roughness(values: Array) -> Array:
    """How far a pixel lies from the mean of its four neighbours: small on a smooth front."""
    result = np.empty_like(values)
    result[:1] = result[-1:] = result[:, :1] = result[:, -1:] = 0
    ring = deferred(values[:-2, 1:-1]) + values[2:, 1:-1] + values[1:-1, :-2] + values[1:-1, 2:]
    computed(np.abs(values[1:-1, 1:-1] - 0.25 * ring), into=[result[1:-1, 1:-1]])
    return result
