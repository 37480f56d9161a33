"""Averages of calibration readings over time, with outliers rejected first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from seaskin.physics.arrays import Array

_MEDIAN_LINES = 4  # on each side
_LEAST_TREND_LINES = 4  # with fewer, one wild reading makes a slope
_OUTLIER_SDS = 5.0
SD_PER_MAD = 1.4826


@dataclass(frozen=True, eq=False)
class Average:
    """[wanted line, series]; NaN where there was nothing to average."""

    mean: Array
    noise: Array  # the SD of one reading, within its line


def robust_average(
    time_s: Array,
    readings: Array,
    wanted_s: Array,
    reach_s: float,
    step: float = 1.0,
    sound: Array | None = None,
    breaks_s: Array | None = None,
) -> Average:
    """The mean of `readings`, [line, series, reading], within `reach_s` of each wanted time.

    `step` is the size of one count: quiet readings may all be equal, and one count is no outlier.
    Lines that are not `sound`, [line, series], count only where no sound one is within reach.
    No average spans one of `breaks_s`.
    """
    readings = readings.astype(float)
    levels = median(readings)
    residual = readings - running_median(levels)[..., None]
    size = np.abs(residual)
    spread = SD_PER_MAD * median(size.transpose(1, 0, 2).reshape(size.shape[1], -1))
    # At the ends the median lags a drift, so a reading may agree with the trend instead.
    if len(levels) >= _LEAST_TREND_LINES:
        windows = _windows(len(levels))[[0, -1]]
        windows[1] = windows[1, ::-1]
        trends = _trend(time_s[windows], levels[windows])
        for end, trend in zip(windows[:, :_MEDIAN_LINES], trends, strict=True):
            size[end] = np.fmin(size[end], np.abs(readings[end] - trend[:_MEDIAN_LINES, :, None]))
    kept = size <= (_OUTLIER_SDS * spread + 3 * step)[:, None]
    residual *= kept
    parts = np.array([readings * kept, kept, residual, residual * residual])
    # A product, as NumPy is slow to sum along so short an axis.
    terms = (parts.reshape(-1, kept.shape[2]) @ np.ones(kept.shape[2])).reshape(parts.shape[:3])
    _, count, total, squares = terms
    terms[2:] = squares - total**2 / np.maximum(count, 1), np.maximum(count - 1, 0)
    near = _summer(time_s, wanted_s, reach_s, breaks_s)
    sums = near(terms)
    if sound is not None and not sound.all():
        preferred = near(terms * sound)
        sums = np.where(preferred[1] > 0, preferred, sums)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean, variance = sums[0] / sums[1], sums[2] / sums[3]
    return Average(mean, np.sqrt(np.maximum(variance, 0)))


def _summer(
    time_s: Array, wanted_s: Array, reach_s: float, breaks_s: Array | None
) -> Callable[[Array], Array]:
    """It takes [term, line, series], and sums the lines that are near each wanted time."""
    ordered_s = time_s[order := np.argsort(time_s, kind="stable")]
    first = np.searchsorted(ordered_s, wanted_s - reach_s)
    end = np.searchsorted(ordered_s, wanted_s + reach_s, "right")
    if breaks_s is not None and breaks_s.size:
        edges = np.r_[0, np.searchsorted(ordered_s, breaks_s), len(time_s)]
        stretch = np.searchsorted(breaks_s, wanted_s, "right")
        first, end = (np.clip(each, edges[stretch], edges[stretch + 1]) for each in (first, end))

    def summed(terms: Array) -> Array:
        totals = np.zeros((len(terms), len(time_s) + 1, terms.shape[2]))
        np.cumsum(terms[:, order], axis=1, out=totals[:, 1:])
        return np.asarray(totals[:, end] - totals[:, first])

    return summed


def _trend(time_s: Array, levels: Array) -> Array:
    """Lines through `levels`, [window, line, series], that no outlier and no step can tilt."""
    since_s, levels = (time_s - time_s[:, :1])[:, None], levels.swapaxes(1, 2)
    with np.errstate(invalid="ignore", divide="ignore"):  # damaged lines may share a time
        rates = (levels[..., 1:] - levels[..., :-1]) / (since_s[..., 1:] - since_s[..., :-1])
        drift = since_s * median(rates)[..., None]
        return np.asarray(drift + median(levels - drift)[..., None]).swapaxes(1, 2)


def median(values: Array) -> Array:
    """Along the last axis; on rows this short, sorting is quicker than `np.median`."""
    ordered, count = np.sort(values, axis=-1), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)


def running_median(values: Array) -> Array:
    """Along the first axis. The window stays whole at the ends, so an end can be outvoted."""
    return median(values.T.take(_windows(len(values)), axis=-1)).T


@lru_cache(maxsize=64)
def _windows(count: int) -> Array:
    width = min(2 * _MEDIAN_LINES + 1, count)
    first = np.clip(np.arange(count) - _MEDIAN_LINES, 0, count - width)
    return np.asarray(first[:, None] + np.arange(width))
