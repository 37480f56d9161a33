"""Haze: LOWTRAN 7's maritime and rural aerosols near the sea, and dust or sulphate aloft."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from seaskin.physics import tables
from seaskin.physics.arrays import Array
from seaskin.physics.grids import bracket
from seaskin.physics.particles import nodes_around, resampled
from seaskin.physics.scattering import Slab

_SCALE_HEIGHT_KM = 1.2  # assumed; nearly all of the aerosol lies in the boundary layer
_TABLE_VISIBILITY_KM = 23.0
# Wavelength in µm, single-scattering albedo and asymmetry of Shettle and Fenn's maritime aerosol
# (1979), as libRadtran 2.0.6 reports them at the foot of the tropical atmosphere.
_SALT = np.array([
    (3.3, 0.78, 0.75), (3.75, 0.97, 0.73), (4.5, 0.92, 0.74), (6, 0.58, 0.78),
    (7.5, 0.79, 0.74), (8.6, 0.73, 0.71), (10, 0.67, 0.72), (10.8, 0.55, 0.72),
    (12, 0.28, 0.69), (13.5, 0.23, 0.65), (16, 0.24, 0.57), (25, 0.26, 0.49),
]).T  # fmt: skip
_SALT_CM = np.array([*range(380, 1300, 40), *range(1300, 3101, 150)], float)
DUST_KM, VOLCANIC_KM = 3.0, 22.0  # assumed: the Saharan air layer, and Pinatubo's veil
_HALF_WIDTH_KM = {"dust": 1.0, "sulphate": 3.0}  # assumed; three quarters lie within it


@dataclass(frozen=True)
class Plume:
    """A layer aloft, which scatters as well as absorbs."""

    material: Literal["dust", "sulphate"]
    depth: float  # optical, at 0.55 µm
    height_km: float  # of its middle

    def seen(self, edge_km: Array, wavenumber_cm: Array, secant: Array) -> tuple[Array, Array]:
        """Transmittance from each level to space, and the share of the loss that is reflected.

        They are [angle, level, wavenumber] and [angle, 1, wavenumber].
        """
        nodes_cm = nodes_around(wavenumber_cm)
        found = _slab(self.material, nodes_cm).at(self.depth, secant).swapaxes(1, 2)[:, :, None]
        passed, reflected = resampled(found, np.array(nodes_cm), wavenumber_cm)
        above = 1 - np.tanh((edge_km - self.height_km) / _HALF_WIDTH_KM[self.material])
        return _by_level(passed, reflected, above)


@dataclass(frozen=True)
class _Salt:
    """Wet sea salt, with LOWTRAN's extinction. At 3.7 µm nearly all of that is scattering."""

    depth: float  # 1 gives a visibility of 23 km

    def seen(self, edge_km: Array, wavenumber_cm: Array, secant: Array) -> tuple[Array, Array]:
        passed, emitted = salt_layer(self.depth, secant, wavenumber_cm)
        above = np.exp(-edge_km / _SCALE_HEIGHT_KM)
        return _by_level(passed[:, None], (1 - passed - emitted)[:, None], above)


def _by_level(passed: Array, reflected: Array, above: Array) -> tuple[Array, Array]:
    above[-1] = 0
    share = np.minimum(reflected / np.maximum(1 - passed, 1e-9), 1)
    logarithm = np.log(np.maximum(passed, 1e-12), dtype=np.float32)
    return np.exp(logarithm * (above / above[0]).astype(np.float32)[:, None]), share


def salt_layer(depth: Array | float, secant: Array, wavenumber_cm: Array) -> tuple[Array, Array]:
    """Transmittance and emissivity, [..., wavenumber], as `cloud_layer` gives them."""
    found = _salt_slab(wavenumber_cm.astype(float).tobytes()).at(depth, secant)
    passed, reflected = np.moveaxis(found, 1, -1)
    return passed, 1 - passed - reflected


@lru_cache(16)
def _salt_slab(wavenumber_bytes: bytes) -> Slab:
    """Its optics change slowly, so they are solved at a few wavenumbers."""
    below, share = bracket(_SALT_CM, np.frombuffer(wavenumber_bytes))
    mixing, each = np.zeros((len(_SALT_CM), len(below))), np.arange(len(below))
    mixing[below, each], mixing[below + 1, each] = 1 - share, share
    nodes_cm = _SALT_CM[used := mixing.any(axis=1)]
    albedo, asymmetry = (np.interp(1e4 / nodes_cm, _SALT[0], row) for row in _SALT[1:])
    return Slab.solved(Haze().optical_depth(nodes_cm), albedo, asymmetry).mixed(mixing[used])


@lru_cache(16)
def _slab(material: str, nodes_cm: tuple[float, ...]) -> Slab:
    table = tables.arrays("particles.npz")
    return Slab.solved(*table[material][:, np.isin(table["wavenumber_cm"], nodes_cm)].astype(float))


def plume_layer(
    material: str, depth: Array, secant: Array, wavenumber_cm: Array
) -> tuple[Array, Array]:
    """Transmittance and emissivity, [..., wavenumber], as `cloud_layer` gives them."""
    nodes_cm = nodes_around(wavenumber_cm)
    found = np.moveaxis(_slab(material, nodes_cm).at(depth, secant), 1, -1)
    passed, reflected = resampled(found, np.array(nodes_cm), wavenumber_cm)
    return passed, 1 - passed - reflected


def plumes(dust: float, dust_km: float, volcanic: float, volcanic_km: float) -> tuple[Plume, ...]:
    """Those that have any depth."""
    both = Plume("dust", dust, dust_km), Plume("sulphate", volcanic, volcanic_km)
    return tuple(plume for plume in both if plume.depth)


@dataclass(frozen=True)
class Haze:
    """Rural haze emits all that it takes. So does sea salt, unless it `scatters`."""

    visibility_km: float = _TABLE_VISIBILITY_KM
    continental_share: float = 0.0
    aloft: tuple[Plume, ...] = ()
    scatters: bool = False

    def optical_depth(self, wavenumber_cm: Array) -> Array:
        """Of the whole vertical column, without what is aloft or scatters."""
        table = tables.columns("haze.csv")
        maritime, rural = table["maritime_od"] * (not self.scatters), table["rural_od"]
        mixed = maritime + self.continental_share * (rural - maritime)
        scale = _TABLE_VISIBILITY_KM / self.visibility_km
        return np.asarray(np.interp(wavenumber_cm, table["wavenumber"], mixed) * scale)

    @property
    def scattering(self) -> "tuple[Plume | _Salt, ...]":
        salt = _Salt((1 - self.continental_share) * _TABLE_VISIBILITY_KM / self.visibility_km)
        return (*self.aloft, salt) if self.scatters and salt.depth else self.aloft

    def share_by_layer(self, edge_height_km: Array) -> Array:
        return -np.diff(np.exp(-edge_height_km / _SCALE_HEIGHT_KM))

    def with_plumes(
        self, edge_km: Array, wavenumber_cm: Array, secant: Array, up: Array, down: Array
    ) -> tuple[Array, Array, Array]:
        """Transmittances to space and to the surface, and what each layer's emissivity loses.

        A layer that reflects shows the sky in place of its own glow. That sky is taken to be as
        warm as the layer, and as black as the air above it.
        """
        clear, mirror = up[:, 1:], np.zeros_like(up[:, 1:])
        for plume in self.scattering:
            passed, reflected = (
                v.astype(up.dtype) for v in plume.seen(edge_km, wavenumber_cm, secant)
            )
            mirror += reflected * (1 - passed[:, :-1] / passed[:, 1:])
            up, down = up * passed, down * (passed[:, :1] / passed)
        return up, down, np.minimum(mirror * clear * up[:, 1:], np.diff(up, axis=1))
