"""Planck's law. Radiance is in mW m⁻² sr⁻¹ cm and wavenumber in cm⁻¹ throughout seaskin."""

from dataclasses import dataclass

import numpy as np

from seaskin.deferred import deferred, log
from seaskin.physics.arrays import Array

C1 = 1.191042972e-5  # 2hc², mW m⁻² sr⁻¹ cm⁴ (CODATA 2018)
C2 = 1.438776877  # hc/k, cm K
ZERO_CELSIUS_K = 273.15


def radiance(wavenumber_cm: Array | float, temperature_k: Array | float) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(C1 * wavenumber_cm**3 / (np.exp(C2 * wavenumber_cm / temperature_k) - 1))


def temperature_k(wavenumber_cm: Array | float, radiance: Array | float) -> Array:
    """The brightness temperature; NaN where the radiance is not positive."""
    return np.asarray(Band(wavenumber_cm).temperature_k(radiance))


@dataclass(frozen=True)
class Band:
    """A channel's Planck function: one wavenumber, at the temperature `offset_k + slope·T`.

    This is NOAA's band correction (KLM User's Guide, §7.1.2.4). The fields may be arrays, which
    then broadcast against the argument.
    """

    wavenumber_cm: Array | float
    offset_k: Array | float = 0.0
    slope: Array | float = 1.0

    def radiance(self, brightness_k: Array | float) -> Array:
        return radiance(self.wavenumber_cm, self.offset_k + self.slope * brightness_k)

    def temperature_k(self, radiance: Array | float) -> Array:
        radiance = deferred(radiance)
        positive = np.where(radiance > 0, radiance, np.nan)
        with np.errstate(over="ignore", invalid="ignore"):
            logarithm = log(1 + C1 * self.wavenumber_cm**3 / positive)
            return np.asarray((C2 * self.wavenumber_cm / logarithm - self.offset_k) / self.slope)

    def radiance_per_k(self, brightness_k: Array | float) -> Array:
        rise = self.radiance(brightness_k + 0.05) - self.radiance(brightness_k - 0.05)
        return np.asarray(rise / 0.1)
