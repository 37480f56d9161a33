"""Judges a swath, pixel by pixel, against its truth or another product of the same pass."""

from collections import Counter
from dataclasses import replace

import numpy as np

from seaskin.errors import warn
from seaskin.hints import Progress
from seaskin.physics.arrays import Array
from seaskin.physics.geometry import MEAN_RADIUS_KM
from seaskin.readers.products.swath import Pair
from seaskin.validation.comparison import REFERENCE, SST, Comparison
from seaskin.validation.scores import UNCERTAINTY, YIELD_ZENITH_DEG, ZENITH, Scores, scored_names

_FAR_KM = 50
_FROM_PRODUCT = (SST, "quality_level", UNCERTAINTY, "lat", "lon")
_OF_LOST = (SST, "quality_level", ZENITH)
_FROM_TRUTH = (SST, "cloud_fraction", "land", "lat", "lon", ZENITH, "water_vapour", "quality_level")


def score_against_truth(
    pair: Pair,
    scores: Scores,
    *,
    for_table: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    names = [name for name in _FROM_PRODUCT if name in pair.product]
    if for_table or "water_vapour" not in pair.truth:
        names = scored_names(pair.product.names, for_table=for_table)
    census, is_truth = _Census(scores.quality), "quality_level" not in pair.truth
    # Noise in the product's channels would move a pixel's group along with its error.
    theirs = scored_names(pair.truth.names, for_table=False) if not is_truth else []
    channels = [name for name in theirs if name.startswith("brightness_temperature_")]
    total, step = len(pair.product_lines), pair.product.block_lines
    for first in range(0, total, step):
        ours, true = (n[first : first + step] for n in (pair.product_lines, pair.truth_lines))
        product = {name: pair.product.read_lines(name, ours) for name in names}
        truth = {n: pair.truth.read_lines(n, true) for n in _FROM_TRUTH if n in pair.truth}
        truth[SST] = np.where(truth.get("land", 0) == 0, truth[SST], np.nan)
        if not is_truth:  # a product can judge only where it is good itself
            truth[SST] = np.where(truth["quality_level"] >= scores.quality, truth[SST], np.nan)
        census.add(product, truth)
        if for_table:
            time_s = pair.product.read_lines("scan_time", ours)
            product["time"] = np.broadcast_to(time_s[:, None], truth[SST].shape)
        known = {name: truth[name] for name in (ZENITH, "water_vapour") if name in truth}
        seen = {name: pair.truth.read_lines(name, true) for name in channels}
        scores.add(product | known | {REFERENCE: truth[SST]}, seen)
        if progress:
            progress(first + len(ours), total)
    if not is_truth:
        lost = np.setdiff1d(np.arange(pair.truth.lines), pair.truth_lines)
        for lines in (lost[first : first + step] for first in range(0, len(lost), step)):
            census.add_lost(
                {n: pair.truth.read_lines(n, lines) for n in _OF_LOST if n in pair.truth}
            )
    result, pixels = scores.result(), census.pixels
    if not result.count:
        warn(
            f"{pair.product.path}: no sea pixel reaches quality level {scores.quality}"
            f"{'' if is_truth else ' in both swaths'}, so none is compared. Lower --quality."
        )
    if census.distance_km > _FAR_KM * pixels["located"]:
        warn(
            f"{pair.product.path}: its pixels lie {census.distance_km / pixels['located']:.0f} km "
            f"from the {'truth' if is_truth else 'reference'}'s, on average. Check the orbit, and "
            "that the two are of one run and are cropped alike."
        )
    if is_truth:
        result = replace(
            result,
            cloud_cover=_ratio(pixels["cloudy"], pixels["sea"]),
            cloud_leakage=_ratio(pixels["leaked"], result.count),
            land_pixels_accepted=pixels["land"],
        )
    else:
        note = (
            f"The swaths are of one pass, and are paired line by line. {pixels['land']:,} pixels "
            f"reach quality level {scores.quality} in the product alone, and "
            f"{pixels['sea'] - result.count:,} in the reference alone."
        )
        simulated = pair.product.simulated or pair.truth.simulated
        result = replace(
            result, reference_kind="swath", simulated=simulated, notes=(note, *result.notes)
        )
    return replace(
        result,
        clear_yield=_ratio(pixels["kept"], pixels["clear"]),
        position_error_km=_ratio(census.distance_km, pixels["located"]),
        lines_matched=total,
        lines_missing=pair.truth.lines - total,
        lines_unmatched=pair.product.lines - total,
    )


class _Census:
    """What only a truth can tell: which pixels were cloud or land, and where they were."""

    def __init__(self, quality: int) -> None:
        self.quality = quality
        self.pixels: Counter[str] = Counter()
        self.distance_km = 0.0

    def add(self, product: dict[str, Array], truth: dict[str, Array]) -> None:
        sea = np.isfinite(truth[SST])
        accepted = np.isfinite(product[SST]) & (product["quality_level"] >= self.quality)
        compared = accepted & sea
        cover = truth.get("cloud_fraction", 0)
        cloudy = cover > 0
        clear = sea & (truth.get(ZENITH, 0) < YIELD_ZENITH_DEG) & (cover == 0)
        self._count(sea=sea, cloudy=sea & cloudy, clear=clear, kept=clear & compared)
        self._count(leaked=compared & cloudy, land=accepted & ~sea)
        if {"lat", "lon"} <= product.keys() & truth.keys():
            distance_km = _distance_km(product, truth)
            self._count(located=np.isfinite(distance_km))
            self.distance_km += float(np.nansum(distance_km, dtype=np.float64))

    def add_lost(self, reference: dict[str, Array]) -> None:
        """Lines of another product that this one lacks."""
        good = np.isfinite(reference[SST]) & (reference["quality_level"] >= self.quality)
        self._count(sea=good, clear=good & (reference.get(ZENITH, 0) < YIELD_ZENITH_DEG))

    def _count(self, **masks: Array) -> None:
        self.pixels.update({name: int(np.count_nonzero(mask)) for name, mask in masks.items()})


def _ratio(part: float, whole: int) -> float | None:
    return part / whole if whole else None


def _distance_km(a: dict[str, Array], b: dict[str, Array]) -> Array:
    """The haversine formula, which keeps its precision over short distances."""
    north, east = (np.sin(np.radians(a[name] - b[name]) / 2) ** 2 for name in ("lat", "lon"))
    haversine = north + east * np.cos(np.radians(a["lat"])) * np.cos(np.radians(b["lat"]))
    return np.asarray(2 * MEAN_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))
