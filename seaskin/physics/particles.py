"""Cloud of water droplets or ice spheres, from the Mie table of scripts/build_particles.py.

    transmittance, emissivity = cloud_layer("ice", radius_um, depth, secant, wavenumber_cm)

A cloud's `depth` is its vertical optical depth of absorption at 11 µm. That of extinction, and that
in visible light, are about twice as large.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from seaskin.physics import tables
from seaskin.physics.arrays import Array
from seaskin.physics.grids import bracket
from seaskin.physics.scattering import Slab

Phase = Literal["water", "ice"]

RADIUS_LIMITS_UM = {"water": (2.0, 32.0), "ice": (5.0, 100.0)}
USUAL_RADIUS_UM = {"water": 10.0, "ice": 30.0}  # ISCCP's (Rossow and Schiffer 1999)
_DENSITY_KG_M3 = {"water": 1000.0, "ice": 917.0}
_REFERENCE_CM = 1e4 / 11


@dataclass(frozen=True)
class Particles:
    phase: Phase
    radius_um: float  # effective: the mean, weighted by area

    def single_scattering(self, wavenumber_cm: Array) -> Array:
        """[(extinction efficiency, single-scattering albedo, asymmetry), wavenumber]."""
        table = tables.arrays("particles.npz")
        radii_um, values = table[f"{self.phase}_radius_um"], table[self.phase]
        (below,), (share,) = bracket(np.log(radii_um), np.log([self.radius_um]))
        spectra = values[:, below] + share * (values[:, below + 1] - values[:, below])
        return np.array([np.interp(wavenumber_cm, table["wavenumber_cm"], s) for s in spectra])

    @property
    def absorption_efficiency(self) -> float:
        """At 11 µm."""
        extinction, albedo, _ = self.single_scattering(np.array(_REFERENCE_CM))
        return float(extinction * (1 - albedo))

    @property
    def depth_per_kg_m2(self) -> float:
        return 0.75e6 * self.absorption_efficiency / _DENSITY_KG_M3[self.phase] / self.radius_um

    def slab(self, wavenumber_cm: Array, weights: Array) -> Slab:
        """In the channels that `weights`, [wavenumber, channel], make."""
        nodes_cm = nodes_around(wavenumber_cm)
        below, share = bracket(np.array(nodes_cm), wavenumber_cm)
        mixing = np.zeros((len(nodes_cm), weights.shape[1]))
        np.add.at(mixing, below, (1 - share)[:, None] * weights)
        np.add.at(mixing, below + 1, share[:, None] * weights)
        return _solved(self, nodes_cm).mixed(mixing / weights.sum(axis=0))

    def sunlit(self, depth: float, secant: Array, cos_sun: float, wavenumber_cm: Array) -> Array:
        """`Slab.sunlit`, [angle, wavenumber]."""
        nodes_cm = nodes_around(wavenumber_cm)
        slab = _solved(self, nodes_cm)
        found = slab.sunlit(np.array([depth]), slab.at(depth, secant)[1], np.array([cos_sun]))
        return resampled(found.T, np.array(nodes_cm), wavenumber_cm)


@dataclass(frozen=True)
class ThinCloud:
    particles: Particles
    depth: float


def cloud_layer(
    phase: Phase,
    radius_um: float,
    depth: Array | float,
    secant: Array | float,
    wavenumber_cm: Array,
) -> tuple[Array, Array]:
    """Transmittance and emissivity, each [..., wavenumber]; what is left of 1 is reflected.

    `depth` and `secant` broadcast together. Each new radius costs a few milliseconds.
    """
    nodes_cm = nodes_around(wavenumber_cm)
    found = np.moveaxis(_solved(Particles(phase, radius_um), nodes_cm).at(depth, secant), 1, -1)
    transmittance, reflectance = resampled(found, np.array(nodes_cm), wavenumber_cm)
    return transmittance, np.maximum(1 - transmittance - reflectance, 0)


def resampled(values: Array, nodes_cm: Array, wavenumber_cm: Array) -> Array:
    """Along the last axis."""
    below, share = bracket(nodes_cm, wavenumber_cm)
    return np.asarray(values[..., below] * (1 - share) + values[..., below + 1] * share)


def nodes_around(wavenumber_cm: Array) -> tuple[float, ...]:
    nodes_cm = tables.arrays("particles.npz")["wavenumber_cm"]
    below = bracket(nodes_cm, wavenumber_cm)[0]
    return tuple(nodes_cm[np.union1d(below, below + 1)])


@lru_cache(maxsize=32)
def _solved(particles: Particles, wavenumber_cm: tuple[float, ...]) -> Slab:
    extinction, albedo, asymmetry = particles.single_scattering(np.array(wavenumber_cm))
    return Slab.solved(extinction / particles.absorption_efficiency, albedo, asymmetry)
