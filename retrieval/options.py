"""What a user can choose about a retrieval, checked before any byte is read."""

from dataclasses import dataclass, field, replace

from seaskin.defaults import Models, default_models
from seaskin.errors import InputError, suggest, warn
from seaskin.files import FileName
from seaskin.packing import inner_name
from seaskin.readers.observations.brightness import BrightnessTable, is_table, read_brightness
from seaskin.readers.settings.coefficients import CoefficientFile, read_coefficients
from seaskin.retrieval.estimation.estimators import Choice, prepare, prepare_with
from seaskin.retrieval.estimation.interface import Algorithm, Estimator
from seaskin.retrieval.estimation.own import is_reference
from seaskin.retrieval.estimation.registry import AlgorithmLike, find_algorithm
from seaskin.retrieval.pixels import Setup
from seaskin.retrieval.screening.registry import SCREENS


@dataclass(frozen=True)
class Options:
    algorithm: Algorithm
    coefficients: Choice | BrightnessTable = None
    cloud: str = field(default_factory=lambda: default_models().cloud_screen)

    @classmethod
    def of(
        cls,
        algorithm: AlgorithmLike | None = None,
        coefficients: FileName | None = None,
        cloud: str | None = None,
        timeout_s: float | None = None,
    ) -> "Options":
        """`coefficients` is "printed", "fitted", a file that also names its algorithm, or a
        table of match-ups to fit them on.
        """
        asked, cloud = cloud, (cloud or default_models().cloud_screen).lower()
        if cloud not in SCREENS:
            raise InputError(f'--cloud: no screen is called "{cloud}". {suggest(cloud, SCREENS)}')
        if coefficients is None or str(coefficients).lower() in ("printed", "fitted"):
            choice = str(coefficients or "").lower() or None
            return cls(find_algorithm(algorithm, timeout_s), choice, cloud)
        if str(coefficients).lower() == "cases":
            raise InputError('--coefficients: "cases" is for a campaign. Give a table to train on.')
        if is_table(coefficients, None) and inner_name(coefficients).suffix.lower() != ".toml":
            if not (found := find_algorithm(algorithm)).fit:
                raise InputError(f"{coefficients}: {found.name} has nothing to fit on this table.")
            return cls(found, read_brightness(coefficients), cloud)
        file = read_coefficients(coefficients)
        if algorithm is None and is_reference(file.algorithm):
            raise InputError(f"{file.path}: a file cannot name code to run. Use --algorithm.")
        found = find_algorithm(algorithm or file.algorithm)
        if found.name != file.algorithm.lower():
            raise InputError(
                f"{file.path}: holds coefficients of {file.algorithm}, not {found.name}."
            )
        return cls(found, file, cloud if asked else file.models.cloud_screen)

    @property
    def models(self) -> Models:
        """To load the instrument and retrieve under: a file's own, so that its results stay."""
        file = self.coefficients
        return file.models if isinstance(file, CoefficientFile) else default_models()

    def estimator(self, setup: Setup) -> Estimator:
        file, name = self.coefficients, setup.instrument.name
        if isinstance(file, BrightnessTable):
            from seaskin.retrieval.tables.trials import on_table  # a pass need not wait for it

            fit = on_table(file, setup, self.algorithm, seed=0)
            found = prepare_with(fit.algorithm, setup, fit.coefficients, "fitted", fit.uncertainty)
            return replace(found, trained_on=fit.trained_on)
        if isinstance(file, CoefficientFile) and file.instrument not in (None, name):
            warn(f"{file.path}: was made for {file.instrument}, and is used on {name}.")
        return prepare(self.algorithm, setup, file)
