"""GHRSST's quality levels, and the flags that explain them."""

from dataclasses import replace
from functools import reduce
from itertools import accumulate
from operator import and_

import numpy as np

from seaskin.deferred import computed, deferred
from seaskin.physics.arrays import Array
from seaskin.physics.land import is_lake
from seaskin.retrieval.calibration.interface import Calibrated
from seaskin.retrieval.estimation.interface import Estimate, Estimator
from seaskin.retrieval.flags import Flag
from seaskin.retrieval.location.places import Places
from seaskin.retrieval.pixels import Setup
from seaskin.retrieval.screening.neighbours import grown
from seaskin.retrieval.screening.thresholds import Screening

NO_DATA, BAD, WORST, LOW, ACCEPTABLE, BEST = range(6)
_COLDEST_SCENE_K, _WARMEST_SEA_K = 150.0, 313.0  # cloud is the screen's business
_BEST_SECANT, _ACCEPTABLE_SECANT, _LOW_SECANT = (1 / np.cos(np.radians([55, 62, 68]))).tolist()
_USUAL_SHARE = 0.92  # of clear skies by day, whose uncertainty is not large
_LEAST_LIMIT_K, _VERY_LARGE = 0.6, 1.3
_NOISY = 2.5  # times the described noise


def is_noisy(measured_k: Array, described_k: Array) -> Array:
    return measured_k > _NOISY * described_k + 0.3


def suspect_pixels(calibrated: Calibrated, places: Places, setup: Setup) -> Array:
    suspect = calibrated.suspect.copy()
    for name in setup.window or setup.shortwave:
        suspect |= is_noisy(calibrated.noise_k[name], setup.noise_k[name])
    sunlit = not setup.window and places.cos_sun is not None  # all its channels see sunlight too
    return suspect[:, None] | ~places.night if sunlit else suspect[:, None]


def best_limit_k(default: Estimator, setup: Setup) -> float | None:
    """The uncertainty, less noise, past which a pixel is not of the best quality.

    A quality level is relative to its instrument, so one that never does better is allowed more.
    """
    cases = setup.pixels_of(setup.cases, noise_scale=0)
    by_day = replace(cases, night=~cases.night) if setup.window else cases
    if (variances := default.estimate(by_day.take(cases.secant < _BEST_SECANT)).variances) is None:
        return None
    usual_k = float(np.nanquantile(variances[1] + variances[2], _USUAL_SHARE)) ** 0.5
    return max(_LEAST_LIMIT_K, usual_k)


def doubts(default: Estimate, limit_k: float | None) -> tuple[Array | bool, Array | bool]:
    """Where the uncertainty is large, and where it is very large. Noise is judged by line."""
    if limit_k is None or default.uncertainty_k is None:
        return False, False
    parts = default.variances
    variance = default.uncertainty_k**2 if parts is None else deferred(parts[1]) + parts[2]
    return variance > limit_k**2, variance > (_VERY_LARGE * limit_k) ** 2


def grade(
    sst_k: Array,
    measured: Array,
    places: Places,
    screening: Screening,
    *,
    uses_neighbours: bool,
    repaired: Array,
    suspect: Array,
    uncertain: tuple[Array | bool, Array | bool] = (False, False),
    ice: Array | bool = False,
    floes: Array | bool = False,
) -> tuple[Array, Array]:
    """The quality level and flags of each pixel. `repaired` is by line."""
    cloud = reduce(np.logical_or, screening.failed.values(), np.zeros(sst_k.shape, bool))
    beside = grown(cloud) if uses_neighbours else cloud
    near = deferred(grown(beside) if uses_neighbours else cloud) | places.near_land
    sst_k, secant, measured, cloud, beside, land = map(
        deferred, (sst_k, places.secant, measured, cloud, beside, places.land)
    )
    out_of_range = measured & ~((sst_k < _WARMEST_SEA_K) & (sst_k > _COLDEST_SCENE_K))
    doubtful = beside if screening.doubtful is None else beside | screening.doubtful
    ceilings = (
        (ACCEPTABLE, near | (secant > _BEST_SECANT) | repaired[:, None] | uncertain[0]),
        (LOW, doubtful | (secant > _ACCEPTABLE_SECANT) | uncertain[1] | floes),
        (WORST, (secant > _LOW_SECANT) | suspect),
        (BAD, cloud | out_of_range | ice),
        (NO_DATA, land | ~measured),
    )
    spared = accumulate((~applies for _, applies in reversed(ceilings)), and_)
    quality = sum(spared, np.int8(0))

    raised = screening.failed | {
        Flag.LAND: land,
        Flag.NEAR_CLOUD_OR_COAST: (near | doubtful) & ~cloud & ~land,
        Flag.OUT_OF_RANGE: out_of_range,
        Flag.TIME_REPAIRED: repaired[:, None],
        Flag.SUSPECT_INSTRUMENT: suspect,
    }
    if np.any(ice):
        raised[Flag.ICE] = ice & ~land
    if places.cos_sun is not None:
        raised[Flag.DAY] = ~deferred(places.night)
    if places.land.any():
        lake = raised[Flag.LAKE] = np.zeros_like(places.land)
        lake[places.land] = is_lake(*(places.for_product[n][places.land] for n in ("lat", "lon")))
    flags = (deferred(where) * np.int16(flag) for flag, where in raised.items())
    levels, bits = computed(quality, sum(flags, np.int16(0)))
    return levels, bits
