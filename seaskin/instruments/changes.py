"""Changes to an instrument's description, as `--set instrument.bits=10` gives them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from seaskin.errors import InputError, warn
from seaskin.instruments.description import Instrument
from seaskin.readers.settings.overrides import apply_overrides
from seaskin.writers.atomic import write_text

PREFIX = "instrument."
SAVED_NAME = "instrument.toml"  # beside the telemetry
# Thermometers have their own digitiser.
_IN_COUNTS = ("channels", "reflective", "channel_3a", "wheel", "optics")


def split_changes(overrides: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The keys of a scenario, and those of its instrument."""
    changes = {key: value for key, value in overrides.items() if key.lower().startswith(PREFIX)}
    return {key: value for key, value in overrides.items() if key not in changes}, changes


def changed(table: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
    """What follows from a changed key changes with it, unless that is given too."""
    new: dict[str, Any] = apply_overrides({"instrument": table}, changes)["instrument"]
    for was, now in zip(_tables(table, "channels"), _tables(new, "channels"), strict=False):
        if now.get("band_cm") == was.get("band_cm"):
            continue
        if "response_points" in now and now["response_points"] == was.get("response_points"):
            del now["response_points"]
        if "planck" in now and now["planck"] == was.get("planck"):
            del now["planck"]
    return new


def with_bits(table: Mapping[str, Any], bits: object) -> dict[str, Any]:
    """The same range of signal in other steps."""
    if type(bits) is not int or not 4 <= bits <= 16:
        raise InputError(f"--set {PREFIX}bits: give a whole number from 4 to 16, not {bits}.")
    new = apply_overrides(table, {"bits": bits})
    for part in (each for name in _IN_COUNTS for each in _tables(new, name)):
        for key in [key for key in part if "counts" in key]:
            part[key] *= 2.0 ** (bits - table["bits"])
    return new


def table_of(instrument: Instrument) -> dict[str, Any]:
    """As a TOML file would hold it."""
    return instrument.model_dump(mode="json", exclude_none=True)


def write_changed(instrument: Instrument, path: Path) -> None:
    write_text(path, tomli_w.dumps(table_of(instrument)))
    warn(f"The stream does not describe this {instrument.name}: give retrieve --instrument {path}.")


def _tables(table: Mapping[str, Any], name: str) -> list[dict[str, Any]]:
    found = table.get(name)
    return [each for each in (found if isinstance(found, list) else [found]) if type(each) is dict]
