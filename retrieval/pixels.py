"""What cloud tests and SST algorithms are given: pixels, and what is known of the instrument."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from seaskin.defaults import FIRST, default_models
from seaskin.instruments.conical import OBLIQUE, ConicalScanner
from seaskin.instruments.description import Instrument
from seaskin.physics.arrays import Array
from seaskin.physics.carbon import USUAL_YEAR
from seaskin.physics.climatology import Climate, LazyClimate
from seaskin.retrieval.calibration.interface import SEA_K
from seaskin.retrieval.training.cases import Cases
from seaskin.retrieval.training.standard_set import training_cases

SUNLIT_CM = 2000.0  # above this, reflected sunlight rivals the sea's own emission
_WINDOW_SENSITIVITY = 0.3
_OZONE_CM = 1050.0
_SECANT_SPREAD = 0.08  # of a second view, as the spacecraft's height changes round its orbit
LEAST_EXTRA_AIR = 0.3  # in a second view's secant; with less, its difference is mostly noise


class ByChannel(dict[str, Array]):
    def __missing__(self, name: str) -> Array:
        raise KeyError(f"there is no channel {name!r}, only {', '.join(map(repr, self))}")


@dataclass(frozen=True, eq=False)
class Pixels:
    """What an algorithm is given: brightness temperatures by channel, and the view's geometry.

    The arrays broadcast to one shape, and missing values are NaN.
    """

    brightness_k: Mapping[str, Array]  # by channel
    secant: Array  # of the satellite's zenith angle
    noise_k: Mapping[str, Array]  # by channel: the SD of one pixel
    night: Array  # False where that is not known
    climate: Climate | None = None  # None without positions
    reflectance: Mapping[str, Array] = field(default_factory=dict)
    lat_deg: Array | None = None
    lon_deg: Array | None = None
    sun_zenith_deg: Array | None = None
    time_s: Array | None = None  # since 1970
    oblique_secant: Array | None = None  # of a second view, whose channels end in _oblique
    signs: Array | None = None  # of a hard sky, once they are worked out: see `screening/signs.py`

    @property
    def names(self) -> set[str]:
        return set(self.brightness_k)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, (self.secant, *self.brightness_k.values())))

    def with_oblique(self, secant: Array | None) -> "Pixels":
        """Return a copy with the secant of a second view, which has the same noise as the first."""
        if secant is None:
            return self
        noise_k = {**self.noise_k, **{name + OBLIQUE: k for name, k in self.noise_k.items()}}
        return replace(self, noise_k=noise_k, oblique_secant=secant)

    def take(self, where: Array) -> "Pixels":
        """Return the pixels where a mask is true, as one row."""
        return self._map(lambda values: np.broadcast_to(values, where.shape)[where])

    def read_only(self) -> "Pixels":
        """Return a view that cannot be written to, so that an algorithm cannot change it."""
        return self._map(lambda values: np.broadcast_to(values, self.shape))

    def _map(self, change: Callable[[Array], Array]) -> "Pixels":
        return Pixels._combine([self], lambda arrays: change(arrays[0]))

    @staticmethod
    def join(rows: Sequence["Pixels"]) -> "Pixels":
        """Join rows that `take` returned, end to end."""
        return Pixels._combine(rows, np.concatenate)

    @staticmethod
    def _combine(parts: Sequence["Pixels"], make: Callable[[list[Array]], Array]) -> "Pixels":
        def combined(values: list[Any]) -> Any:
            if isinstance(first := values[0], Mapping):
                return ByChannel({name: make([each[name] for each in values]) for name in first})
            if isinstance(first, Climate):
                return LazyClimate(lambda name: make([getattr(each, name) for each in values]))
            return None if first is None else make(values)

        return Pixels(*(combined([getattr(p, f.name) for p in parts]) for f in fields(Pixels)))

    @cached_property
    def zenith_deg(self) -> Array:
        return np.asarray(np.degrees(np.arccos(1 / self.secant)))


@dataclass(frozen=True, eq=False)
class Setup:
    """An instrument's channels, with the part that each can play."""

    instrument: Instrument
    on_matchups: bool = False  # fits are then robust, and their uncertainty is measured

    @property
    def year(self) -> float | None:
        """Of the air that it is trained in: the middle of a service that has ended, else today."""
        platform = self.instrument.platform
        if platform.launch and platform.last_year and platform.last_year < USUAL_YEAR:
            return (platform.launch.year + platform.last_year) / 2
        return None

    @cached_property
    def cases(self) -> Cases:
        return training_cases([channel.response for channel in self.instrument.channels], self.year)

    @cached_property
    def names(self) -> list[str]:
        return [channel.name for channel in self.instrument.channels]

    @cached_property
    def window(self) -> list[str]:
        """The channels that see the sea by day and night, the clearest first."""
        names = self._seeing_the_sea(sunlit=False)
        below = {c.name for c in self.instrument.channels if c.band_cm[1] < _OZONE_CM}
        pair = [name for name in names if name in below]
        if len(pair) < 2 or default_models().forward == FIRST.forward:
            return names
        # The ends make the split window. Near 8.5 µm the sea's emissivity and haze would spoil it.
        return [*pair[:-1], *(name for name in names if name not in below), pair[-1]]

    @cached_property
    def shortwave(self) -> list[str]:
        """Those that see it only by night."""
        return self._seeing_the_sea(sunlit=True)

    @cached_property
    def noise_k(self) -> dict[str, Array]:
        """As described, at the temperature of the sea."""
        noise_k = self.instrument.noise_k(np.full(len(self.names), SEA_K))
        return dict(zip(self.names, noise_k, strict=True))

    def pixels_of(self, cases: Cases, noise_scale: float = 1.0, seed: int = 0) -> Pixels:
        """Simulated cases, as the instrument would see them."""
        noisy_k, noise_k = cases.brightness_k.astype(float), np.zeros(1)
        if noise_scale:
            noise_k = noise_scale * self.instrument.noise_k(cases.brightness_k.T).T
            noisy_k += noise_k * np.random.default_rng(seed).standard_normal(noisy_k.shape)
        prior = (cases.climate_sst_k, cases.climate_air_k, cases.climate_humidity)
        pixels = Pixels(
            brightness_k=dict(zip(self.names, noisy_k, strict=True)),
            secant=cases.secant,
            noise_k={name: noise_scale * noise for name, noise in self.noise_k.items()},
            night=np.ones(len(cases.secant), bool),
            climate=Climate(*prior, np.full_like(cases.secant, 7.0), cases.climate_spread_k),
        )
        if not isinstance(self.instrument, ConicalScanner):
            return pixels
        random, zenith_rad = (
            np.random.default_rng([seed, 1]),
            np.radians(self.instrument.oblique_zenith_deg),
        )
        secant = 1 / np.cos(random.choice(zenith_rad, len(cases.secant)))
        secant += random.normal(0, _SECANT_SPREAD, len(secant))
        secant[secant < cases.secant + LEAST_EXTRA_AIR] = np.nan
        oblique_k = random.normal(cases.seen_at(secant), noise_k)
        second = dict(zip((name + OBLIQUE for name in self.names), oblique_k, strict=True))
        return replace(pixels, brightness_k={**pixels.brightness_k, **second}).with_oblique(secant)

    def _seeing_the_sea(self, *, sunlit: bool) -> list[str]:
        sensitivity = self.cases.sensitivity.mean(axis=1)
        return [
            self.names[index]
            for index in np.argsort(-sensitivity)
            if sensitivity[index] > _WINDOW_SENSITIVITY
            and (self.instrument.channels[index].band_cm[1] > SUNLIT_CM) == sunlit
        ]
