"""The stages from lines to SST. Each takes blocks and yields blocks; its folder has the method."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from seaskin.deferred import computed, deferred
from seaskin.instruments.conical import ConicalScanner
from seaskin.instruments.records import LineFlag, Scans, Target
from seaskin.physics.arrays import Array
from seaskin.physics.orbit import FixedOrbit
from seaskin.retrieval.batches import in_batches
from seaskin.retrieval.blocks import (
    CalibratedLines,
    Lines,
    LocatedLines,
    Loss,
    Retrieved,
    ScreenedLines,
)
from seaskin.retrieval.calibration.thermometers import CalibrationError
from seaskin.retrieval.calibration.windows import windows
from seaskin.retrieval.estimation.quality import BAD, doubts, grade, suspect_pixels
from seaskin.retrieval.location.footprints import with_land_in_view
from seaskin.retrieval.location.places import place
from seaskin.retrieval.location.tracks import Track
from seaskin.retrieval.location.two_views import with_both_views
from seaskin.retrieval.pixels import Pixels
from seaskin.retrieval.retriever import HALO_LINES, Retriever
from seaskin.retrieval.screening.ice import EDGE, ice_by_climate, may_hold_floes
from seaskin.retrieval.screening.signs import signs_of
from seaskin.streams import stage

_quietly = np.errstate(invalid="ignore", over="ignore")  # damaged lines hold any numbers


def cut(lines: Iterable[Scans | None], retriever: Retriever) -> Iterator[Lines | None]:
    """Overlapping windows, which the later stages can take in any order and on any thread."""
    margin_s, orbit = retriever.margin_lines * retriever.instrument.period_s, None
    if in_order := retriever.calibrator.in_order:
        lines = in_order(retriever.instrument, lines)
    for window in windows(lines, retriever.core_lines, retriever.margin_lines, margin_s):
        if window is None:
            yield None
            continue
        track = Track.of(window.scans)
        # One element set serves a whole pass, so that its positions have no step.
        if track or window.core.start == 0:
            orbit = None
        if not (track or orbit):
            orbit = retriever.orbit_at(window.scans.time_s[0])
        beside = retriever.companion.beside(window, margin_s) if retriever.companion else None
        yield Lines(window.scans, window.core, track or orbit, beside)


@stage
def calibrate(block: Lines, retriever: Retriever, lost: list[Loss]) -> CalibratedLines | None:
    """Counts to brightness temperatures. Lines that cannot be calibrated are noted in `lost`."""
    scans, core = block.scans, block.core
    rows = slice(max(core.start - HALO_LINES, 0), core.stop + HALO_LINES)
    try:
        calibrated = retriever.calibrator.calibrate(retriever.instrument, scans, rows)
    except CalibrationError as error:
        lost.append(Loss(scans.time_s[core.start], core.stop - core.start, str(error)))
        return None
    core = slice(core.start - rows.start, core.stop - rows.start)
    return CalibratedLines(scans[rows], core, block.orbit, block.beside, calibrated)


def locate(blocks: Iterable[CalibratedLines], retriever: Retriever) -> Iterable[LocatedLines]:
    """Each pixel's place, angles, land and climate, and any second view of it."""
    if isinstance(retriever.instrument, ConicalScanner):
        blocks = with_both_views(blocks, retriever.instrument, retriever.navigation)
    return _placed(blocks, retriever)


@stage
@_quietly
def _placed(block: CalibratedLines, retriever: Retriever) -> LocatedLines:
    instrument, calibrated = retriever.instrument, block.calibrated
    places = place(instrument, block.scans, block.orbit, retriever.navigation)
    places = with_land_in_view(instrument, places)
    if isinstance(block.orbit, FixedOrbit):  # round its disc is space, which has no temperature
        space = np.isnan(places.secant) & (block.scans.target == Target.EARTH)[:, None]
        for values in calibrated.brightness_k.values():
            values[space] = np.nan
    pixels = Pixels(
        brightness_k=calibrated.brightness_k,
        secant=places.secant,
        noise_k={k: v[:, None].astype(np.float32) for k, v in calibrated.noise_k.items()},
        night=places.night,
        climate=places.climate,
        reflectance=calibrated.reflectance,
        lat_deg=places.for_product.get("lat"),
        lon_deg=places.for_product.get("lon"),
        sun_zenith_deg=places.for_product.get("solar_zenith_angle"),
        time_s=block.scans.time_s[:, None] - retriever.navigation.clock_s,
    )
    return LocatedLines(
        **vars(block), places=places, pixels=pixels.with_oblique(block.oblique_secant)
    )


@stage
@_quietly
def screen(block: LocatedLines, retriever: Retriever) -> ScreenedLines:
    """Cloud, judged on the default algorithm's SST, so that all algorithms get the same pixels."""
    pixels, places, albedo = block.pixels, block.places, None
    if retriever.best_limit_k:  # the uncertainty and the screen share these
        block = replace(block, pixels=(pixels := signs_of(retriever.setup).added_to(pixels)))
    guess = retriever.first_guess.estimate(pixels)
    screening = retriever.screen.screen(pixels, guess.sst_k, places.cos_sun, places.glint)
    if block.beside and block.orbit:
        albedo = block.beside.collocate(
            retriever.instrument, places, block.orbit, retriever.navigation
        )
    if albedo and retriever.options.cloud != "none":
        screening = albedo.added_to(screening, places.night)
    return ScreenedLines(**vars(block), first_guess=guess, screening=screening, albedo=albedo)


def estimate(blocks: Iterable[ScreenedLines], retriever: Retriever) -> Iterable[Retrieved]:
    """SST by the chosen algorithm, with its uncertainty and its quality level."""
    if retriever.estimator.algorithm.batch_pixels:
        blocks = in_batches(blocks, retriever.estimator)
    return _graded(blocks, retriever)


@stage
@_quietly
def _graded(block: ScreenedLines, retriever: Retriever) -> Retrieved:
    pixels, calibrated, setup = block.pixels, block.calibrated, retriever.setup
    found = block.found or block.first_guess
    if not block.found and retriever.estimator is not retriever.first_guess:
        found = retriever.estimator.estimate(pixels)
    ice_fraction, ice, floes = _ice(block, retriever)
    main_k = pixels.brightness_k[(setup.window or setup.shortwave)[0]]
    quality, flags = grade(
        found.sst_k,
        np.isfinite(deferred(main_k) + pixels.secant),
        block.places,
        block.screening,
        uses_neighbours=retriever.screen.uses_neighbours,
        repaired=(block.scans.flags & LineFlag.TIME_REPAIRED) > 0,
        suspect=suspect_pixels(calibrated, block.places, setup),
        uncertain=doubts(block.first_guess, retriever.best_limit_k),
        ice=ice,
        floes=floes,
    )
    blank = np.where(deferred(quality) > BAD, np.float32(0), np.float32(np.nan))
    uncertainty_k = np.nan if found.uncertainty_k is None else found.uncertainty_k
    blank, sst_k, sd_k = computed(blank, found.sst_k + blank, uncertainty_k + blank)
    oblique = pixels.oblique_secant
    variables: dict[str, Array | None] = {
        "scan_time": block.scans.time_s - retriever.navigation.clock_s,
        **block.places.for_product,
        "oblique_zenith_angle": None if oblique is None else np.degrees(np.arccos(1 / oblique)),
        "sea_surface_temperature": sst_k,
        "sses_bias": blank,
        "sses_standard_deviation": sd_k,
        "quality_level": quality,
        "cloud_probability": block.screening.probability,
        "l2p_flags": flags,
        **retriever.ancillary.variables(block.places, block.scans.time_s, sst_k, ice_fraction),
        "collocated_albedo": block.albedo.mean if block.albedo else None,
        **{f"brightness_temperature_{k}": v for k, v in calibrated.brightness_k.items()},
        **{f"reflectance_{k}": v for k, v in calibrated.reflectance.items()},
        **{f"noise_{k}": v for k, v in calibrated.noise_k.items()},
        **calibrated.by_line,
    }
    core = {name: values[block.core] for name, values in variables.items() if values is not None}
    return Retrieved(core, calibrated.warnings, block.orbit)


def _ice(
    block: ScreenedLines, retriever: Retriever
) -> tuple[Array | None, Array | bool, Array | bool]:
    """Its fraction, the pixels of ice, and those that may hold some. The user's files decide."""
    ancillary, where = retriever.ancillary, (block.places, block.scans.time_s)
    fraction, is_given = ancillary.ice(*where)
    usual, sst_k = ancillary.usual_ice(*where) if is_given else fraction, block.first_guess.sst_k
    ice = retriever.expects_ice and ice_by_climate(
        usual, retriever.setup, block.pixels, sst_k, block.screening
    )
    floes = retriever.expects_ice and may_hold_floes(usual, sst_k)
    if is_given and fraction is not None:
        unknown = np.isnan(fraction)
        ice, floes = np.where(unknown, ice, fraction >= EDGE), unknown & floes
    return fraction, ice, floes
