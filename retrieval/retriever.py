"""All that the stages of a retrieval need to know, made ready once for one instrument."""

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seaskin.defaults import FIRST, default_models
from seaskin.errors import InputError
from seaskin.instruments.conical import OBLIQUE
from seaskin.instruments.description import Instrument
from seaskin.instruments.gac import GAC_PIXELS
from seaskin.physics import tables
from seaskin.physics.orbit import Orbit
from seaskin.readers.orbits.elements import nearest_orbit
from seaskin.retrieval.ancillary import Ancillary
from seaskin.retrieval.calibration.registry import CALIBRATORS
from seaskin.retrieval.estimation.best import BEST
from seaskin.retrieval.estimation.quality import best_limit_k
from seaskin.retrieval.location.navigation import NOMINAL, Navigation
from seaskin.retrieval.options import Options
from seaskin.retrieval.pixels import Setup
from seaskin.retrieval.screening.albedo import Companion
from seaskin.retrieval.screening.registry import SCREENS

HALO_LINES = 3  # one for the cloud tests, and two for the distance from cloud
_WINDOW_S = 12.0  # how long a live product waits for its next lines
_WIDE_PIXELS = 1024
_GAC_LINES = 640  # it is never live, and comes an orbit at a time
_LATEST_S = 2.7e9


class Retriever:
    def __init__(
        self,
        instrument: Instrument,
        options: Options | None = None,
        orbits: Sequence[Orbit] = (),
        companion: Companion | None = None,
        navigation: Navigation = NOMINAL,
    ) -> None:
        tables.load_ahead("climatology.npz", "land.npz")
        self.navigation = navigation
        self.instrument, self.setup, self.orbits = instrument, Setup(instrument), orbits
        self.options, usual = options or Options(BEST), Options(BEST)
        self.estimator = self.first_guess = self.options.estimator(self.setup)
        if replace(self.options, cloud=usual.cloud) != usual:
            self.first_guess = usual.estimator(self.setup)
        if not orbits and any(name.endswith(OBLIQUE) for name in self.estimator.channels):
            raise InputError(
                f"{self.options.algorithm.name} pairs its views by the orbit. Give --tle."
            )
        self.best_limit_k = best_limit_k(self.first_guess, self.setup)
        self.ancillary = Ancillary()
        # The first release's models knew no ice, and its baselines must still hold.
        self.expects_ice = default_models().forward != FIRST.forward
        self.calibrator = CALIBRATORS[instrument.kind]
        self.screen = SCREENS[self.options.cloud](self.setup)
        self.companion = companion if len(instrument.looks.delay_s) == 1 else None
        self.margin_lines = self.calibrator.margin_lines(instrument) + HALO_LINES
        self.core_lines = int(np.clip(_WINDOW_S / instrument.period_s, 16, 64))
        if instrument.line_shape[1] >= _WIDE_PIXELS:
            self.core_lines *= 2  # its passes are long, and each window has a fixed cost
        elif instrument.line_shape[1] == GAC_PIXELS:
            self.core_lines = _GAC_LINES

    def orbit_at(self, time_s: float) -> Orbit | None:
        # Elements cannot hold every date that a damaged clock can.
        fixed = self.instrument.fixed_orbit(float(np.clip(time_s, 0, _LATEST_S)))
        return fixed or (nearest_orbit(self.orbits, time_s) if self.orbits else None)

    @property
    def attributes(self) -> dict[str, object]:
        """For the product."""
        estimator, algorithm = self.estimator, self.estimator.algorithm
        return {
            "seaskin_content": "product",
            "instrument": self.instrument.name,
            "platform": self.instrument.platform.name,
            "algorithm": algorithm.name,
            "algorithm_description": algorithm.description,
            "algorithm_version": algorithm.version or None,
            "algorithm_channels": " ".join(estimator.channels) or None,
            "coefficients": json.dumps(dict(estimator.coefficients)),
            "coefficients_origin": estimator.origin,
            "trained_on": estimator.trained_on,
            "cloud_screen": self.options.cloud,
            "window_channel": self.first_guess.channels[0],
            "instrument_description": self.instrument.model_dump_json(),
            "line_period_s": self.instrument.period_s,
            "resolution_km": _resolution_km(self.instrument),
        }


def _resolution_km(instrument: Instrument) -> float:
    """At nadir: the field of view, or the step from pixel to pixel if that is wider."""
    right_rad = np.atleast_2d(instrument.looks.right_rad)
    step_rad = np.median(np.abs(np.diff(right_rad))) if right_rad.shape[1] > 1 else 0
    return float(
        f"{max(instrument.fov_mrad / 1000, step_rad) * instrument.platform.altitude_km:.2g}"
    )
