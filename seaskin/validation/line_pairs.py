"""Pairs the lines of a product with the lines of its truth, or of another product of that pass."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from seaskin.errors import InputError, warn
from seaskin.files import File
from seaskin.physics.arrays import Array
from seaskin.physics.geometry import distance_km, unit_vector
from seaskin.readers.products.swath import Pair, SwathReader

_SAME_RUN = "Compare a product with the truth.nc of the simulation that made its telemetry."
_DESCRIBE = "give `retrieve` the simulation's own description with --instrument."
_SAME_PLACE_KM = 100


@contextmanager
def open_pair(product_path: File, truth_path: File) -> Iterator[Pair]:
    """Another product of the same pass may stand in for the truth."""
    with SwathReader(product_path) as product, SwathReader(truth_path) as truth:
        _check(product, truth)
        lines = _common_lines(product, truth)
        if not len(lines[0]):
            raise InputError(
                f"{product.path} ({_span(product)}) and {truth.path} ({_span(truth)}) have no "
                f"scan line in common. {_SAME_RUN} If only the year differs, retrieve with --year."
            )
        yield Pair(product, truth, *lines)


def same_pass(product_path: File, other_path: File) -> bool:
    """Whether two of seaskin's products can be paired line by line."""
    with SwathReader(product_path) as product, SwathReader(other_path) as other:
        if product.pixels != other.pixels or not (product.lines and other.lines):
            return False
        lines = _common_lines(product, other)
        if not len(lines[0]) or not all("lat" in swath for swath in (product, other)):
            return bool(len(lines[0]))
        # Two spacecraft may carry the same instrument, and scan at the same times.
        step = len(lines[0]) // 8 + 1
        ours, theirs = (
            unit_vector(*(swath.read_lines(name, some[::step]) for name in ("lat", "lon")))
            for swath, some in zip((product, other), lines, strict=True)
        )
        apart_km = distance_km(ours, theirs)
        return bool(np.sum(apart_km > _SAME_PLACE_KM) <= np.sum(apart_km <= _SAME_PLACE_KM))


def _common_lines(product: SwathReader, truth: SwathReader) -> tuple[Array, Array]:
    # A product knows only what the instrument's clock said, which need not be the true time.
    clock_s = _clock_s(truth)
    period_s = truth.attributes.get("line_period_s") or _period_s(clock_s)
    return match_lines(_clock_s(product), clock_s, period_s / 2)


def _clock_s(swath: SwathReader) -> Array:
    if "clock_time" in swath:
        return swath.read("clock_time")
    return swath.read("scan_time") + float(swath.attributes.get("navigation_clock_offset_s", 0))


def match_lines(time_s: Array, clock_s: Array, tolerance_s: float) -> tuple[Array, Array]:
    """Indices into each of the two, for the times that lie near a reading of the clock.

    Each reading is used once. Where a clock that was set back gives several within reach, the
    nearest wins, and of equally near ones the earliest that is still free.
    """
    order = np.argsort(clock_s, kind="stable")
    lines = np.flatnonzero(np.isfinite(time_s))
    first = np.searchsorted(clock_s[order], time_s[lines] - tolerance_s, "right")
    end = np.searchsorted(clock_s[order], time_s[lines] + tolerance_s, "left")
    free = np.ones(len(clock_s), bool)
    partner = np.full(len(time_s), -1)
    for line, low, high in zip(lines, first, end, strict=True):
        near = order[low:high]
        if len(near := np.sort(near[free[near]])):
            partner[line] = near[np.abs(clock_s[near] - time_s[line]).round(3).argmin()]
            free[partner[line]] = False
    return np.flatnonzero(partner >= 0), partner[partner >= 0]


def _check(product: SwathReader, truth: SwathReader) -> None:
    if product.attributes.get("seaskin_content") == "truth":
        raise InputError(f"{product.path}: is a truth file. Give the product first, then truth.nc.")
    product.require("scan_time", "sea_surface_temperature", "quality_level")
    is_truth = truth.attributes.get("seaskin_content") == "truth"
    judge = "cloud_fraction" if is_truth else "quality_level"
    truth.require("scan_time", "sea_surface_temperature", judge)
    if product.pixels != truth.pixels:
        raise InputError(
            f"{product.path} has {product.pixels} pixels a line, but {truth.path} has "
            f"{truth.pixels}. {_SAME_RUN} If you have cropped one, crop the other alike."
        )
    ours, theirs = (swath.attributes.get("instrument") for swath in (product, truth))
    described = {swath.attributes.get("instrument_description") for swath in (product, truth)}
    if ours != theirs:
        advice = f"{_SAME_RUN} If you did, {_DESCRIBE}"
        advice = advice if is_truth else "They are taken as one pass, as their lines agree."
        warn(f"{product.path} is from {ours}, but {truth.path} is from {theirs}. {advice}")
    elif is_truth and len(described - {None}) > 1:
        warn(
            f"{product.path}: was retrieved with another description of {ours} than it was "
            f"simulated with. Unless you meant that, {_DESCRIBE}"
        )


def _period_s(clock_s: Array) -> float:
    steps_s = np.diff(clock_s)
    return float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 0.01


def _span(swath: SwathReader) -> str:
    start, end = (swath.attributes.get(f"time_coverage_{edge}") for edge in ("start", "end"))
    return f"{start} to {end}" if start else "no times"
