"""The temperature of the water below the skin: a climatology or a field, fronts and eddies."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seaskin.physics.arrays import Array
from seaskin.physics.geometry import MEAN_RADIUS_KM, distance_km, dot, unit_vector
from seaskin.physics.skin import FREEZING_K
from seaskin.simulator.seeds import Seeds
from seaskin.simulator.world.analysis import Analysis
from seaskin.simulator.world.ground import Ground
from seaskin.simulator.world.settings import Eddy, Front, Sea
from seaskin.simulator.world.textures import Texture, smooth_tiles, stirred_tile

_FRONT_REACH_KM = 450.0  # the climatology holds the same front, blurred over about this far


class Ocean:
    def __init__(self, settings: Sea, seeds: Seeds, analysis: Analysis | None = None) -> None:
        self._settings, self._analysis = settings, analysis
        self._stirring = float(not analysis) if settings.stirring is None else settings.stirring
        random = seeds.stream("ocean")
        self._stirred = Texture.lay(stirred_tile(), 4.0, random)
        self._anomaly = Texture.lay(smooth_tiles(5)[4], 17.0, random)

    def temperature_k(self, ground: Ground) -> Array:
        settings, spread = self._settings, ground.ties.spread
        stirred = self._stirred.at(ground.fine.up)
        size_k = self._stirring * ground.climate.sst_spread_k
        sst_k = spread(ground.climate.sst_k + 0.4 * size_k * self._anomaly.at(ground.coarse.up))
        if self._analysis:
            usual_k = spread(ground.climate.sst_k)
            outside_k = usual_k + spread(self._analysis.anomaly_k(ground.coarse, ground.time_s))
            sst_k = sst_k - usual_k + self._analysis.over(outside_k, ground.fine, ground.time_s)
        sst_k = sst_k + stirred * spread(0.3 * size_k) + settings.anomaly_k
        for front in settings.fronts:
            sst_k += _front_k(front, ground, stirred)
        for eddy in settings.eddies:
            sst_k += _eddy_k(eddy, ground, stirred)
        return np.asarray(np.maximum(sst_k, FREEZING_K))


class _Piece(NamedTuple):
    """A straight part of a front's path, with the directions at its start."""

    start: Array
    right: Array
    ahead: Array
    span_km: float

    def may_reach(self, up: Array) -> bool:
        reach_rad = (self.span_km + 1.1 * _FRONT_REACH_KM) / MEAN_RADIUS_KM
        return bool(reach_rad > 1 or dot(self.start, up).max() > np.cos(reach_rad))


@lru_cache(64)
def _pieces(path: tuple[tuple[float, ...], ...]) -> list[_Piece]:
    found = []
    for start, end in pairwise(unit_vector(*place) for place in path):
        if (span_km := float(distance_km(start, end))) >= 1e-3:
            right = np.cross(end, start) / np.linalg.norm(np.cross(end, start))
            found.append(_Piece(start, right, np.cross(start, right), span_km))
    return found


def _front_k(front: Front, ground: Ground, stirred: Array) -> Array | float:
    """A step across the path, which fades with distance and towards both ends."""
    pieces, up = _pieces(tuple(map(tuple, front.path))), ground.coarse.up.astype(float)
    if not any(piece.may_reach(up) for piece in pieces):
        return 0.0
    weight, right_km, along_km = np.zeros((3, *up.shape[1:]))
    nearest_km, length_km = np.full_like(weight, np.inf), 0.0
    for start, right, ahead, span_km in pieces:
        across_km = MEAN_RADIUS_KM * dot(right, up)
        ahead_km = MEAN_RADIUS_KM * np.arctan2(dot(ahead, up), dot(start, up))
        square_km2 = across_km**2 + (ahead_km - np.clip(ahead_km, 0, span_km)) ** 2
        softened = square_km2 + 2500  # a soft choice of the nearest piece rounds the corners
        share = 1 / (softened * softened * softened)
        weight += share
        right_km += share * across_km
        along_km += share * (length_km + ahead_km)
        nearest_km = np.minimum(nearest_km, np.sqrt(square_km2))
        length_km += span_km
    fade = np.maximum(1 - nearest_km / _FRONT_REACH_KM, 0) ** 2
    if not fade.any():
        return 0.0
    fade *= np.clip((length_km / 2 - np.abs(along_km / weight - length_km / 2)) / 200, 0, 1)
    offset_km = ground.ties.spread(right_km / weight) + front.meander_km * stirred
    return ground.ties.spread(fade * front.step_k / 2) * np.tanh(offset_km / front.width_km)


def _eddy_k(eddy: Eddy, ground: Ground, stirred: Array) -> Array | float:
    centre = unit_vector(*eddy.centre).astype(np.float32)[:, None, None]
    away = distance_km(ground.coarse.up, centre) / eddy.radius_km
    if away.min() > 3:
        return 0.0
    away = ground.ties.spread(away)
    ragged = np.square(away * (1 + 0.12 * stirred))
    return np.where(away < 2.5, eddy.anomaly_k * np.exp(-np.minimum(ragged * ragged, 50)), 0)
