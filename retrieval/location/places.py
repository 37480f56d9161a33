"""Where each pixel is and how it is lit, from the orbit."""

from dataclasses import dataclass

import numpy as np

from seaskin.instruments.description import Instrument
from seaskin.instruments.gac import GAC_PIXELS
from seaskin.instruments.records import LineFlag, Scans, Target
from seaskin.physics import sun
from seaskin.physics.arrays import Array
from seaskin.physics.climatology import Climate, LazyClimate, climate_at
from seaskin.physics.geometry import Aim, Footprints, hold_middle, zenith_from_scan_deg
from seaskin.physics.grids import TiePoints
from seaskin.physics.land import is_land, is_near_land
from seaskin.physics.orbit import Orbit
from seaskin.retrieval.location.navigation import NOMINAL, Navigation, footprints_of

NIGHT_DEG = 95.0  # past this the Sun no longer reaches high cloud
_GAC_TIE_STEP = 8  # as in its own files


@dataclass(frozen=True, eq=False)
class Places:
    """[line, pixel]."""

    secant: Array  # NaN off the Earth
    night: Array
    land: Array
    near_land: Array
    glint: Array  # the most that a clear sea is expected to reflect
    for_product: dict[str, Array]
    cos_sun: Array | None = None
    climate: Climate | None = None


def place(
    instrument: Instrument, scans: Scans, orbit: Orbit | None, navigation: Navigation = NOMINAL
) -> Places:
    at_earth = (scans.target == Target.EARTH)[:, None]
    aim = instrument.aim(scans.time_s, scans.pointing_deg)
    staring = (scans.flags & LineFlag.STARING) > 0
    if orbit is None:
        return _without_orbit(instrument, aim, at_earth, staring)
    points = footprints_of(instrument, scans, orbit, navigation)
    pixels = points.on_earth.shape[1]
    ties = TiePoints(pixels, _GAC_TIE_STEP) if pixels == GAC_PIXELS else TiePoints.across(pixels)
    lat_deg, lon_deg, secant = points.lat_deg, points.lon_deg, 1 / points.cos_zenith
    coarse = points.columns(ties.columns)
    climate = climate_at(scans.time_s[0], lat_deg[:, ties.columns], lon_deg[:, ties.columns])
    cos_sun, cos_between = sun.sun_angles(coarse, aim.time_s - navigation.clock_s)
    sun_deg = ties.spread(np.degrees(np.arccos(np.clip(cos_sun, -1, 1))))
    near_land = is_near_land(lat_deg, lon_deg)
    land = np.zeros_like(near_land)
    land[near_land] = is_land(lat_deg[near_land], lon_deg[near_land])
    for_product = {
        "lat": lat_deg,
        "lon": lon_deg,
        "satellite_zenith_angle": points.zenith_deg,
        "solar_zenith_angle": sun_deg,
    }
    if not (seen := points.on_earth & at_earth).all():
        for_product = {name: np.where(seen, v, np.nan) for name, v in for_product.items()}
        secant, land = np.where(seen, secant, np.nan), land & seen
    glint = _most_glint(coarse, cos_sun, cos_between, climate.wind_m_s)
    return Places(
        secant=secant,
        night=sun_deg > NIGHT_DEG,
        land=land,
        near_land=near_land,
        glint=ties.spread(glint) if glint.any() else np.broadcast_to(np.float32(0), secant.shape),
        for_product=for_product,
        cos_sun=ties.spread(cos_sun),
        climate=LazyClimate(lambda name: ties.spread(getattr(climate, name))),
    )


def _most_glint(points: Footprints, cos_sun: Array, cos_between: Array, wind_m_s: Array) -> Array:
    """The wind is not known, so take the brightest of a calm, a usual and a windy day."""
    if (cos_sun <= 0).all():
        return np.zeros_like(cos_sun)
    angles = (cos_sun, points.cos_zenith, cos_between)
    glints = [sun.glint_reflectance(*angles, share * wind_m_s, 1.35) for share in (0.6, 1, 1.6)]
    return np.asarray(np.max(glints, axis=0))


def _without_orbit(instrument: Instrument, aim: Aim, at_earth: Array, staring: Array) -> Places:
    forward_rad = aim.looks.forward_rad + aim.pitch_rad[:, None]
    off_nadir_rad = np.arccos(np.cos(aim.looks.right_rad) * np.cos(forward_rad))
    hold_middle(off_nadir_rad, staring)
    zenith_deg = zenith_from_scan_deg(off_nadir_rad, instrument.platform.altitude_km)
    zenith_deg = np.where(at_earth, zenith_deg, np.nan).astype(np.float32)
    nowhere = np.zeros(zenith_deg.shape, bool)
    return Places(
        secant=1 / np.cos(np.radians(zenith_deg)),
        night=nowhere,
        land=nowhere,
        near_land=nowhere,
        glint=np.zeros_like(zenith_deg),
        for_product={"satellite_zenith_angle": zenith_deg},
    )
