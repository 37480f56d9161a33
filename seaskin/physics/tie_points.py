"""Level 1b's tie points: the places of 51 pixels of each line, from which the rest are found."""

from functools import cache

import numpy as np

from seaskin.deferred import computed, deferred
from seaskin.physics.arrays import Array
from seaskin.physics.geometry import MEAN_RADIUS_KM, Footprints, dot, ground_km, unit, unit_vector

TIES = 51
_STEP_RAD = np.radians(40 * 55.37 / 1023.5)  # of AVHRR's mirror, from one tie point to the next
_USUAL_ALTITUDE_KM = 845.0
_NODES = 4
_MISFIT = 0.15  # of a step: far more than height or attitude can make it


def tie_columns(pixels: int) -> Array:
    """Every 40th pixel from 24, or in GAC every 8th from 4."""
    step = round(pixels / TIES)
    return pixels // 2 + step * (np.arange(TIES) - TIES // 2)


def _arc_rad(ties_from_middle: Array) -> Array:
    """Round the Earth, from the middle of the line."""
    scan_rad = ties_from_middle * _STEP_RAD
    return np.arcsin(np.sin(scan_rad) * (1 + _USUAL_ALTITUDE_KM / MEAN_RADIUS_KM)) - scan_rad  # type: ignore[no-any-return]


_ARCS_RAD = _arc_rad(np.arange(TIES) - TIES // 2)


def normals_of(ties_deg: Array) -> Array:
    """[xyz, line, tie], from [line, tie, (latitude, longitude)]."""
    return unit_vector(ties_deg[..., 0], ties_deg[..., 1])


def are_sound(ties_deg: Array) -> Array:
    """By line: whether its tie points are spaced as a scan's are."""
    steps = np.diff(normals_of(ties_deg.astype(np.float32)), axis=2)
    misfit = np.abs(np.sqrt(dot(steps, steps)) / np.diff(_ARCS_RAD) - 1)
    return np.asarray((misfit < _MISFIT).all(axis=1) & (np.abs(ties_deg[..., 0]) <= 90).all(axis=1))


def spacecraft_km(up: Array) -> Array:
    """[xyz, line]: over the middle tie point, at the height from which the ends lie as they do."""
    ground = ground_km(up[:, :, :: TIES // 2].reshape(3, -1)).reshape(3, -1, 3)
    middle, normal = ground[..., 1], up[:, :, TIES // 2]
    across, ends = ground[..., 2] - ground[..., 0], (ground[..., 0] + ground[..., 2]) / 2
    above_ends_km = np.sqrt(dot(across, across)) / 2 / np.tan(_STEP_RAD * (TIES // 2))
    return np.asarray(middle + normal * (above_ends_km - dot(middle - ends, normal)))


def footprints_between(up: Array, pixels: int) -> Footprints:
    """Of every pixel, from the normals at the tie points, which must all be known."""
    sight = spacecraft_km(up)[:, :, None] - ground_km(up.reshape(3, -1)).reshape(up.shape)
    both = np.array([up, -sight], np.float32).reshape(-1, TIES)
    between = np.empty((len(both), pixels), np.float32)
    for ties, columns, weights in _stretches(pixels):
        np.matmul(both[:, ties], weights, out=between[:, columns])
    found = np.empty((6, len(up[0]), pixels), np.float32)
    vectors = between.reshape(2, 3, -1, pixels)
    computed(*(each for vector in vectors for each in unit([*map(deferred, vector)])), into=found)
    return Footprints(found[:3], found[3:], np.ones(found.shape[1:], bool))


@cache
def _stretches(pixels: int) -> list[tuple[slice, slice, Array]]:
    """Ties, pixels and their weights, in parts. A pixel needs only four ties, so most are zero."""
    weights, found = _weights(pixels), []
    step = 16 * (pixels // 80)  # about five parts, each of whole vectors
    for columns in (slice(start, start + step) for start in range(0, pixels, step)):
        used = np.flatnonzero(weights[:, columns].any(axis=1))
        ties = slice(used[0], used[-1] + 1)
        found.append((ties, columns, weights[ties, columns].copy()))
    return found


def _weights(pixels: int) -> Array:
    """[tie, pixel]: Lagrange's cubics, in the distance along the ground.

    In that, a line is almost straight, so the pixels past the last tie points are found well too.
    """
    columns = tie_columns(pixels)
    place = (np.arange(pixels) - columns[TIES // 2]) / (columns[1] - columns[0])
    first = np.clip(np.floor(place).astype(int) + TIES // 2 - (_NODES - 1) // 2, 0, TIES - _NODES)
    nodes, arc_rad = first + np.arange(_NODES)[:, None], _arc_rad(place)
    weights = np.zeros((TIES, pixels), np.float32)
    for index, node in enumerate(nodes):
        others = _ARCS_RAD[np.delete(nodes, index, axis=0)]
        shares = (arc_rad - others) / (_ARCS_RAD[node] - others)
        weights[node, np.arange(pixels)] = shares.prod(axis=0)
    return weights
