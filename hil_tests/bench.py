"""A bench: a device, the way to reach it, and what is asked of it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from seaskin.errors import InputError
from seaskin.files import File, FileName
from seaskin.hil_tests.limits import InstrumentLimits, ProcessorLimits
from seaskin.hil_tests.radiometer.parts import check_parts
from seaskin.hil_tests.radiometer.settings import (
    RadiometerLimits,
    Reached,
    ReferenceSettings,
    ThermometerSettings,
)
from seaskin.inputs import config_of
from seaskin.instruments.description import Instrument
from seaskin.instruments.kinds import CATALOGUE as INSTRUMENTS
from seaskin.packing import is_file
from seaskin.readers.settings.overrides import apply_overrides
from seaskin.readers.settings.toml import Catalogue, Settings, read_toml, validate
from seaskin.readers.text.times import Duration
from seaskin.simulator.scenario import CATALOGUE as SCENARIOS
from seaskin.simulator.scenario import Scenario, load_scenario

CATALOGUE = Catalogue("bench", Path(__file__).parent / "benches")
_OF_RADIOMETER = "reference", "thermometer"
_OF_DESCRIBED = "description", "baud", "field", "start", "emulator", "pixel"
_PATHS = "coefficients", "device.source"
_NAMES_OR_PATHS = (
    "scenario",
    "instrument",
    *(f"{part}.description" for part in ("device", *_OF_RADIOMETER)),
)
_LIMITS: dict[str, type[Settings]] = {
    "instrument": InstrumentLimits,
    "processor": ProcessorLimits,
    "radiometer": RadiometerLimits,
}
_RUN_S = 30 * 86400.0  # an emulator must outlast any soak
_OVER_AFTER_S = 30.0


class DeviceSettings(Reached):
    """One of `port`, `command` and `builtin`. `--port` replaces all that concerns a program."""

    builtin: Literal["emulator", "processor", "firmware-host", "firmware-qemu"] | None = Field(
        default=None,
        description="The built-in program to test in place of a real device. Default: none.",
    )
    source: str | None = Field(
        default=None,
        description="A folder with your copy of the firmware, for a firmware `builtin`. Default: "
        "the bundled firmware.",
    )
    set: tuple[str, ...] = Field(
        default=(),
        description="Changes to the scenario that only the emulator sees, each as `a.b=value`.",
    )
    speed: float = Field(
        default=1.0,
        ge=0.01,
        le=1000,
        description="How fast the device's time runs. Unit: × real time.",
    )
    scene_known: bool = Field(
        default=False,
        description="Whether the device plays the scenario from its start, so that its SST can be "
        "judged.",
    )
    talk_first: bool = Field(
        default=False,
        description="Whether to send packets even to a port that seems to use another protocol.",
    )
    pixel: int | None = Field(
        default=None,
        ge=0,
        description="The pixel to read, counted from 0, if a radiometer has an array. Unit: none. "
        "Default: the middle one.",
    )

    @model_validator(mode="after")
    def _is_reached_one_way(self) -> Self:
        if self.ways != 1:
            raise ValueError("give exactly one of port, command and builtin")
        if self.set and self.builtin != "emulator":
            raise ValueError('set is for builtin = "emulator"')
        if self.source and not str(self.builtin).startswith("firmware"):
            raise ValueError("source is for the firmware builtins")
        return self


class BenchSettings(Settings):
    format_version: Literal[1] = Field(default=1, description="The version of this file's format.")
    description: str = Field(
        default="", max_length=500, description="A line of text that says what the bench is."
    )
    role: Literal["instrument", "processor", "radiometer"] = Field(
        description="What the device is: an `instrument` sends scan lines as packets, a "
        "`processor` turns them into SST, and a `radiometer` has a protocol of its "
        "own."
    )
    operator: str = Field(
        default="",
        max_length=200,
        description="The person who runs the test, for the report. Default: the login name.",
    )
    simulated: bool = Field(
        default=False,
        description="Whether the report must say that the run was simulated, as with a mock "
        "device.",
    )
    notes: dict[str, str | float] = Field(
        default_factory=dict,
        max_length=50,
        description="Names and values for the report, such as the room's humidity.",
    )
    instrument: str | None = Field(
        default=None,
        description="The instrument that the device should match, as a name or a file. Default: "
        "the scenario's.",
    )
    scenario: str = Field(
        default="smallsat-pass",
        description="The scenario that an instrument sees, or that a processor is sent.",
    )
    seed: int | None = Field(
        default=None,
        ge=0,
        description="The seed of the simulation's random numbers. Default: the scenario's.",
    )
    coefficients: str | None = Field(
        default=None,
        description="The SST coefficients that a processor uses. Default: fitted to the "
        "instrument.",
    )
    baud: int | None = Field(
        default=None,
        ge=50,
        le=100_000_000,
        description="The speed of the serial port. Default: the instrument's.",
    )
    soak: Duration | None = Field(
        default=None,
        gt=0,
        le=7 * 86400,
        description="The length of the soak test, which is a long run. Default: no soak test.",
    )
    device: DeviceSettings = Field(
        description="The device under test. Give exactly one of `port`, `command` and `builtin`."
    )
    reference: ReferenceSettings | None = Field(
        default=None,
        description="The blackbody that a radiometer looks at. With no `port`, `command` or "
        "`builtin`, the operator is asked to set it by hand. Default: required for a "
        "radiometer.",
    )
    thermometer: ThermometerSettings | None = Field(
        default=None,
        description="A separate thermometer on that blackbody. Default: the blackbody's own.",
    )
    limits: dict[str, Any] = Field(
        default_factory=dict,
        description="The limits that the device must meet. Their keys depend on `role`.",
    )

    @model_validator(mode="after")
    def _builtin_has_this_role(self) -> Self:
        if (builtin := self.device.builtin) and (builtin == "emulator") != (
            self.role != "processor"
        ):
            raise ValueError(f'device.builtin: "{builtin}" cannot take the role "{self.role}"')
        return self

    @model_validator(mode="after")
    def _keys_suit_the_role(self) -> Self:
        if self.role != "radiometer":
            stray = [key for key in _OF_RADIOMETER if key in self.model_fields_set]
            stray += [f"device.{k}" for k in _OF_DESCRIBED if k in self.device.model_fields_set]
            if stray:
                raise ValueError(f'{stray[0]}: is for role = "radiometer"')
        elif not self.device.description:
            raise ValueError("device.description: is missing. See `seaskin list devices`")
        elif not self.reference:
            raise ValueError("reference: is missing. Add [reference], with its set_points_k")
        elif self.device.set:
            raise ValueError("device.set: a radiometer's emulator takes [device.emulator] instead")
        elif self.reference.builtin and not self.device.builtin:
            raise ValueError(
                "reference.builtin: only an emulated device can see an emulated source. Give the "
                "source's port in its place; or neither, to set it by hand"
            )
        return self


@dataclass(frozen=True, eq=False)
class Bench:
    reference: str  # as the user named it
    path: File
    settings: BenchSettings
    limits: Any  # InstrumentLimits, ProcessorLimits or RadiometerLimits, by its role

    @property
    def folder(self) -> Path:
        return self.path.parent.absolute()

    @cached_property
    def scenario_file(self) -> Path:
        return SCENARIOS.find(self.settings.scenario, self.folder)

    @cached_property
    def overrides(self) -> dict[str, object]:
        """Those that turn the scenario's file into this bench's."""
        settings, found = self.settings, dict[str, object]()
        if settings.instrument:
            found["instrument"] = str(INSTRUMENTS.find(settings.instrument, self.folder))
        if settings.seed is not None:
            found["seed"] = settings.seed
        if settings.role == "instrument":
            orbit = read_toml(self.scenario_file).get("orbit", {})
            found |= {
                "duration": _RUN_S,
                "orbit.over_after": orbit.get("over_after", _OVER_AFTER_S),
            }
        return found

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(self.scenario_file, self.overrides)

    @property
    def instrument(self) -> Instrument:
        return self.scenario.instruments[0]

    @property
    def baud(self) -> int:
        return self.settings.baud or self.instrument.link.baud


def load_bench(
    name_or_file: FileName, port: str | None = None, overrides: Mapping[str, object] | None = None
) -> Bench:
    """A built-in bench, or a TOML file. With `port`, the device is whatever is on that port."""
    name_or_file = config_of(name_or_file, "bench")  # a dict reaches pytest as its text
    path, place = CATALOGUE.open(name_or_file), str(name_or_file)
    table = read_toml(path)
    if "frame" in table and "role" not in table:
        raise InputError(
            f"{place}: describes a device, and is not a bench. Start one with `seaskin new bench "
            "FILE`, and name this file there as device.description."
        )
    if port:
        device = table["device"] if isinstance(table.get("device"), dict) else {}
        kept = {*_OF_DESCRIBED, "serial_number", "talk_first"} - {"emulator"}
        table["device"] = {key: device[key] for key in kept & device.keys()} | {"port": port}
    changes = {key: _located(key, v, path.parent) for key, v in (overrides or {}).items()}
    settings = validate(BenchSettings, apply_overrides(table, changes), place)
    limits = validate(_LIMITS[settings.role], settings.limits, f"{place}: limits")
    bench = Bench(place, path, settings, limits)
    if settings.role == "radiometer":
        check_parts(settings.device, settings.reference, settings.thermometer, bench.folder, place)
    elif bench.instrument.link.format != "ccsds" and settings.role == "instrument":
        raise InputError(
            f"{place}: instrument: {bench.instrument.name} sends HRPT, which takes no commands. "
            'Describe it with link.format = "ccsds", or check it with `retrieve` and `compare`.'
        )
    return bench


def _located(key: str, value: object, folder: Path) -> object:
    """A path in --set starts from the working folder, unless only the bench's folder has it."""
    if not isinstance(value, str) or value in ("", "fitted"):
        return value
    path = Path(value)
    if key not in _PATHS and not (key in _NAMES_OR_PATHS and (path.suffix or path.name != value)):
        return value
    with suppress(OSError):  # whatever opens it says why it cannot be read
        there, here = (each.exists() or is_file(each) for each in (folder / path, path))
        if there and not here:
            return value
    return str(path.absolute())
