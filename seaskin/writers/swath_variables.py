"""The variables that a swath file may hold: their meaning, and how each is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from seaskin.deferred import deferred
from seaskin.physics.arrays import Array

UNIX_SECONDS = "seconds since 1970-01-01 00:00:00"


@dataclass(frozen=True)
class Variable:
    """A stored integer n stands for `offset + n * step`. Without a step, values are kept as is."""

    long_name: str
    units: str | None
    dtype: str
    step: float | None = None
    offset: float = 0.0
    standard_name: str | None = None
    content: str = "auxiliaryInformation"  # ACDD's coverage_content_type
    dimensions: tuple[str, ...] = ("time", "nj", "ni")
    saturates: bool = False  # past its range a value is held at the limit, rather than dropped
    keeps_traces: bool = False  # a value above zero never rounds to zero
    extra: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_flag(self) -> bool:
        return self.step is None and np.dtype(self.dtype).kind == "i"

    @cached_property
    def missing(self) -> float:
        """Flags have no fill value, so that readers keep them as integers: zero says nothing."""
        if self.step is not None:
            return np.iinfo(self.dtype).min
        return 0 if self.is_flag else np.nan

    def pack(self, values: Array) -> Array:
        """Integers of the stored type are taken as packed already."""
        if self.step is not None and values.dtype == self.dtype:
            return values
        if self.step is None:
            whole = np.nan_to_num(values) if self.is_flag and values.dtype.kind == "f" else values
            return whole.astype(self.dtype, copy=False)
        limit = np.iinfo(self.dtype).max
        with np.errstate(over="ignore"):
            steps = deferred(values.astype(np.float32, copy=False)) - self.offset
            steps *= 1 / self.step
        steps = np.rint(steps)
        if self.keeps_traces:
            steps = np.where(values > 0, np.maximum(steps, 1), steps)
        if self.saturates:
            steps = np.clip(steps, -limit, limit)
        else:
            steps = np.where(steps > limit, self.missing, steps)
        return np.asarray(np.fmax(steps, self.missing).astype(self.dtype))  # NaN becomes missing

    def attributes(self) -> dict[str, Any]:
        described: dict[str, Any] = {
            "long_name": self.long_name,
            "standard_name": self.standard_name,
            "units": self.units,
            "coverage_content_type": self.content,
        }
        if self.step is not None:
            described |= {
                "scale_factor": np.float32(self.step),
                "add_offset": np.float32(self.offset),
            }
        return {k: v for k, v in described.items() if v is not None} | dict(self.extra)

    def with_bits(self, masks: Mapping[str, int]) -> "Variable":
        """CF separates meanings by spaces, so a meaning cannot hold one."""
        if not masks:
            return self
        dtype = self.dtype if max(masks.values()) < 256 ** np.dtype(self.dtype).itemsize else "i8"
        bits = {
            "flag_masks": np.array(list(masks.values())).astype(dtype),
            "flag_meanings": " ".join("_".join(name.split()) for name in masks),
        }
        return replace(self, dtype=dtype, extra=bits)


def _by_line(long_name: str, units: str | None, dtype: str = "f4", **more: Any) -> Variable:
    return Variable(long_name, units, dtype, dimensions=("nj",), **more)


def _position(name: str, units: str) -> Variable:
    return Variable(
        name, units, "f4", standard_name=name, content="coordinate", dimensions=("nj", "ni")
    )


_MEASURED, _QUALITY = "physicalMeasurement", "qualityInformation"
_LEVELS = "no_data bad_data worst_quality low_quality acceptable_quality best_quality"

# fmt: off
VARIABLES = {
    "lat": _position("latitude", "degrees_north"),
    "lon": _position("longitude", "degrees_east"),
    "sea_surface_temperature": Variable(
        "sea surface skin temperature", "K", "i2", 0.01, 273.15,
        "sea_surface_skin_temperature", _MEASURED),
    "sses_bias": Variable(
        "SSES bias estimate", "K", "i1", 0.02, content=_QUALITY, saturates=True),
    "sses_standard_deviation": Variable(
        "SSES standard deviation estimate", "K", "i1", 0.02, 2.54,
        content=_QUALITY, saturates=True),
    "l2p_flags": Variable("L2P flags", None, "i2", content=_QUALITY),
    "quality_level": Variable(
        "quality level of SST pixel", None, "i1", content=_QUALITY,
        extra={"flag_values": np.arange(6, dtype="i1"), "flag_meanings": _LEVELS}),
    "satellite_zenith_angle": Variable(
        "satellite zenith angle", "degree", "i2", 0.01, standard_name="sensor_zenith_angle"),
    "oblique_zenith_angle": Variable(
        "satellite zenith angle of the second view", "degree", "i2", 0.01),
    "solar_zenith_angle": Variable(
        "solar zenith angle", "degree", "i2", 0.01, standard_name="solar_zenith_angle"),
    "cloud_fraction": Variable(
        "share of the pixel that cloud covers", "1", "i2", 1e-4,
        standard_name="cloud_area_fraction", keeps_traces=True),
    "cloud_probability": Variable("probability of cloud", "1", "i1", 0.01, content=_QUALITY),
    "collocated_albedo": Variable(
        "mean reflectance that a companion instrument saw in the footprint", "1", "i2", 1e-4),
    "land": Variable("land mask", "1", "i1", standard_name="land_binary_mask"),
    "water_vapour": Variable(
        "precipitable water", "cm", "i2", 0.01,
        standard_name="lwe_thickness_of_atmosphere_mass_content_of_water_vapor"),
    "wind_speed": Variable(
        "wind speed at 10 m", "m s-1", "i1", 0.2, 25.4, "wind_speed", saturates=True),
    "dt_analysis": Variable(
        "deviation from the reference SST", "K", "i1", 0.1, saturates=True),
    "sea_ice_fraction": Variable(
        "sea ice area fraction", "1", "i1", 0.01, standard_name="sea_ice_area_fraction"),
    "scan_time": _by_line(
        "time of the scan line", UNIX_SECONDS, "f8", standard_name="time", content="coordinate",
        extra={"calendar": "standard"}),
    "clock_time": _by_line(
        "time of the scan line by the instrument's clock", UNIX_SECONDS, "f8",
        extra={"calendar": "standard"}),
    "housing_temperature": _by_line("temperature of the calibration blackbody", "K"),
    "spectral_radiance": Variable(
        "calibrated, apodised spectrum", "mW m-2 sr-1 cm", "f4", content=_MEASURED,
        standard_name="toa_outgoing_radiance_per_unit_wavenumber", dimensions=("nj", "wavenumber")),
    "roll": _by_line("roll of the platform", "degree"),
    "pitch": _by_line("pitch of the platform", "degree"),
    "yaw": _by_line("yaw of the platform", "degree"),
    "faults": _by_line("faults that acted on the line", None, "i4", content=_QUALITY),
}

# Each of these is followed by a channel's name.
BY_CHANNEL = {
    "brightness_temperature_": Variable(
        "brightness temperature", "K", "i2", 0.01, 273.15,
        "toa_brightness_temperature", _MEASURED),
    "reflectance_": Variable("reflectance", "1", "i2", 1e-4, content=_MEASURED),
    "space_counts_": _by_line("mean counts in the view of space", "1"),
    "housing_counts_": _by_line("mean counts in the view of the calibration blackbody", "1"),
    "noise_": _by_line("noise-equivalent temperature difference", "K", content=_QUALITY),
}

WAVENUMBER = Variable(
    "wavenumber", "cm-1", "f8", standard_name="sensor_band_central_radiation_wavenumber",
    content="coordinate", dimensions=("wavenumber",))

# The writer derives these two from `scan_time`.
TIME = Variable(
    "reference time of the file", "seconds since 1981-01-01 00:00:00", "i4",
    standard_name="time", content="coordinate", dimensions=("time",),
    extra={"calendar": "standard", "axis": "T"})
SST_DTIME = Variable(
    "time of the pixel after the reference time", "s", "i2", 1.0, content="referenceInformation")
# fmt: on


def sst_dtime_for(span_s: float) -> Variable:
    """GHRSST's type holds nine hours of seconds, so a longer span takes longer steps."""
    return replace(SST_DTIME, step=float(np.ceil(max(span_s, 1) / np.iinfo(SST_DTIME.dtype).max)))


def describe(name: str) -> Variable:
    if name in VARIABLES:
        return VARIABLES[name]
    for prefix, variable in BY_CHANNEL.items():
        if name.startswith(prefix):
            channel = name.removeprefix(prefix)
            return replace(variable, long_name=f"{variable.long_name}, channel {channel}")
    raise ValueError(f'a swath file has no variable "{name}"')
