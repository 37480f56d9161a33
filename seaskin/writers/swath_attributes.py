"""A swath file's global attributes. None of them differs between two identical runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Self

import numpy as np

from seaskin.deferred import deferred
from seaskin.physics.arrays import Array
from seaskin.version import __version__

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Coverage:
    """The least and greatest of: time, latitude, longitude from −180°, and longitude from 0°."""

    least: tuple[float, ...] = (np.nan,) * 4
    greatest: tuple[float, ...] = (np.nan,) * 4

    @classmethod
    def of(cls, block: Mapping[str, Array]) -> Self:
        time_s, lat, lon = (block.get(name, np.empty(0)) for name in ("scan_time", "lat", "lon"))
        ends = [_ends(each) for each in (time_s, lat, lon)]
        # Unless it lies on both sides of 0°, its ends stay its ends.
        from_0 = lon if ends[2][0] < 0 <= ends[2][1] else np.array(ends[2], lon.dtype)
        ends.append(_ends(np.asarray(from_0 + np.float32(360) * (deferred(from_0) < 0))))
        return cls(*zip(*ends, strict=True))

    def __or__(self, other: Self) -> "Coverage":
        return Coverage(
            tuple(np.fmin(self.least, other.least)), tuple(np.fmax(self.greatest, other.greatest))
        )

    def attributes(self) -> dict[str, Any]:
        start_s, south, west, west_360 = self.least
        end_s, north, east, east_360 = self.greatest
        found: dict[str, Any] = {}
        if np.isfinite(start_s):
            found |= {"time_coverage_start": iso(start_s), "time_coverage_end": iso(end_s)}
        if np.isfinite(south + west):
            if east - west > 180 and east_360 - west_360 < min(east - west, 350):
                west, east = west_360, east_360 - 360  # ACDD: west > east across the date line
            found |= {
                "geospatial_lat_min": np.float32(south),
                "geospatial_lat_max": np.float32(north),
                "geospatial_lat_units": "degrees_north",
                "geospatial_lon_min": np.float32(west),
                "geospatial_lon_max": np.float32(east),
                "geospatial_lon_units": "degrees_east",
            }
        return found


def global_attributes(given: Mapping[str, Any], coverage: Coverage) -> dict[str, Any]:
    """The caller's attributes win over the standard ones; None leaves one out."""
    instrument = given.get("instrument", "an infrared radiometer")
    is_truth = given.get("seaskin_content") == "truth"
    subject = "true state of the scene" if is_truth else "sea surface skin temperature"
    simulated = is_truth or given.get("simulated") in (True, "true")
    standard = {
        "Conventions": "CF-1.7, ACDD-1.3",
        "title": f"{'Simulated' if simulated else 'L2P'} swath of {instrument}: {subject}",
        "summary": f"The {subject}, pixel by pixel, in the layout of GHRSST L2P."
        + (" The data are simulated, and are not observations." if simulated else ""),
        "keywords": "Oceans > Ocean Temperature > Sea Surface Temperature",
        "keywords_vocabulary": "NASA Global Change Master Directory (GCMD) Science Keywords",
        "history": f"Written by seaskin {__version__}",
        "source": f"{'simulation' if simulated else 'telemetry'} of {instrument}",
        "gds_version_id": "2.1",
        "processing_level": "L2P",
        "cdm_data_type": "swath",
        "product_version": __version__,
        "seaskin_version": __version__,
        "seaskin_format_version": FORMAT_VERSION,
    }
    merged = standard | coverage.attributes() | dict(given)
    return {name: _storable(value) for name, value in merged.items() if value is not None}


def _storable(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int) and abs(value) < 2**31:
        return np.int32(value)
    if isinstance(value, int) and abs(value) >= 2**63:
        return str(value)
    return value if isinstance(value, int | float | np.number | np.ndarray) else str(value)


def iso(time_s: float) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s)
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def _ends(values: Array) -> list[float]:
    return [float(end.reduce(values, axis=None, initial=np.nan)) for end in (np.fmin, np.fmax)]
