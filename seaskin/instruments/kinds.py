"""The kinds of instrument, and the loading of descriptions by name or from a file."""

import json
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from seaskin.defaults import default_models
from seaskin.errors import InputError, suggest
from seaskin.files import FileName
from seaskin.instruments.arrays import FramingCamera, PushBroom
from seaskin.instruments.changes import PREFIX, changed, table_of, with_bits
from seaskin.instruments.conical import ConicalScanner
from seaskin.instruments.description import Instrument
from seaskin.instruments.flat_bands import sensor_meant, warn_of_flat_bands
from seaskin.instruments.geostationary import Geostationary
from seaskin.instruments.imager import Imager
from seaskin.instruments.interferometer import Interferometer
from seaskin.instruments.measured import with_response
from seaskin.instruments.older_models import with_models_in_use
from seaskin.instruments.radiometer import Radiometer
from seaskin.instruments.spectrometer import Spectrometer
from seaskin.readers.settings.plugins import load_plugins
from seaskin.readers.settings.toml import Catalogue, read_toml, validate

CATALOGUE = Catalogue("instrument", Path(__file__).parent / "catalogue")
KINDS: dict[str, type[Instrument]] = {
    "interferometer": Interferometer,
    "scanning-radiometer": Radiometer,
    "filter-spectrometer": Spectrometer,
    "push-broom": PushBroom,
    "framing-camera": FramingCamera,
    "conical-scanner": ConicalScanner,
    "geostationary-imager": Geostationary,
}


def load_instrument(name_or_file: FileName | Instrument, folder: Path | None = None) -> Instrument:
    """Load a built-in instrument, or a TOML file. A relative path starts from `folder`."""
    if isinstance(name_or_file, Instrument):
        return name_or_file
    path = CATALOGUE.open(name_or_file, folder)
    table, is_built_in = read_toml(path), path.parent == CATALOGUE.folder
    if is_built_in:
        table = with_models_in_use(table)
    kind = table.get("kind")
    if kind is None and "instrument" in table:
        raise InputError(
            f"{path}: is a scenario, not an instrument. See `seaskin list instruments`, "
            "or start your own with `seaskin new instrument FILE`."
        )
    if str(kind).lower() not in KINDS:
        load_plugins()
    if not isinstance(kind, str) or kind.lower() not in KINDS:
        problem = "is missing" if kind is None else f'no kind of instrument is called "{kind}"'
        raise InputError(f"{path}: kind: {problem}. {suggest(str(kind), KINDS)}")
    if isinstance(channels := table.get("channels"), list):
        table["channels"] = [with_response(channel, path) for channel in channels]
    if isinstance(held := table.get("detectors"), dict) and isinstance(held.get("file"), str):
        held["file"] = str((path.parent / held["file"]).absolute())
    instrument = validate(KINDS[kind.lower()], table, str(path))
    if not is_built_in and isinstance(instrument, Imager):
        responses = [channel.response for channel in instrument.channels]
        warn_of_flat_bands(responses, path, sensor_meant(instrument))
    return instrument


def passes_for_built_in(instrument: Instrument, format: str) -> bool:
    """Whether it is the user's own, and yet its stream would be taken for a built-in one's."""
    if instrument.name in CATALOGUE.names():
        return table_of(instrument) != table_of(load_instrument(instrument.name))
    # These say only which spacecraft sent them.
    if format == "hrpt":
        return instrument.link.hrpt_address in hrpt_addresses()
    return format in ("l1b", "gac") or (format == "cadu" and instrument.link.packets == "metop")


def built_in_text(path: Path) -> str:
    """A file that describes a built-in as the models in use have it, wherever it is put."""
    table = with_models_in_use(read_toml(path))
    if table == read_toml(path):
        return path.read_text("utf-8")
    # tomli_w gives each number of a list its own line.
    text = re.sub(r"\[\n([-+\d.e,\s]+?),\s*\]", _on_one_line, tomli_w.dumps(table))
    return f"# {table['name']}, with {default_models()}\n{text}"


def _on_one_line(numbers: re.Match[str]) -> str:
    return f"[{' '.join(numbers[1].split())}]"


def with_changes(instrument: Instrument, changes: Mapping[str, object], place: str) -> Instrument:
    """A change of `bits` comes last. It keeps the range of the signal and the detector's noise."""
    if not changes:
        return instrument
    kind, rest = type(instrument), {key.lower(): value for key, value in changes.items()}
    bits, place = rest.pop(f"{PREFIX}bits", instrument.bits), f"{place}: instrument"
    found = validate(kind, changed(table_of(instrument), rest), place)
    if bits != found.bits:
        table = with_bits(table_of(found), bits)
        found._requantise(table)
        found = validate(kind, table, place)
    return found


def instrument_of(attributes: Mapping[str, Any], place: object) -> Instrument:
    """As a product's attributes describe it."""
    load_plugins()
    try:
        table = json.loads(attributes["instrument_description"])
        kind = table["kind"]
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{place}: describes no known instrument. Give a product of `seaskin retrieve`."
        ) from None
    if kind not in KINDS:
        raise InputError(f"{place}: needs the plugin for {kind}. Install it.")
    return validate(KINDS[kind], table, place)


@cache
def hrpt_addresses() -> Mapping[int, str]:
    """Map each HRPT spacecraft address to the last built-in instrument that used it."""
    return {address: holders[-1].name for address, holders in hrpt_holders().items()}


@cache
def metop_spacecraft() -> Mapping[int, str]:
    """The built-in instrument that sends MetOp's packets under each spacecraft's number."""
    texts = {path.stem: path.read_text("utf-8") for path in CATALOGUE.folder.glob("*.toml")}
    links = {n: tomllib.loads(t)["link"] for n, t in texts.items() if "spacecraft_id" in t}
    return {link["spacecraft_id"]: n for n, link in links.items() if link.get("packets") == "metop"}


class Holder(NamedTuple):
    name: str
    number: int
    first_year: int
    last_year: int


@cache
def hrpt_holders() -> Mapping[int, list[Holder]]:
    """All those that had each address, earliest first."""
    holders: dict[int, list[Holder]] = {}
    for path in CATALOGUE.folder.glob("*.toml"):
        if "hrpt_address" in (text := path.read_text("utf-8")):
            table = tomllib.loads(text.partition("[scan]")[0])  # the rest is slow to parse
            platform = table["platform"]
            years = platform["launch"].year, platform["last_year"]
            holder = Holder(path.stem, platform["number"], *years)
            holders.setdefault(table["link"]["hrpt_address"], []).append(holder)
    return {a: sorted(each, key=lambda holder: holder.first_year) for a, each in holders.items()}
