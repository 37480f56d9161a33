"""A scenario, flown into telemetry and its truth."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from seaskin.arguments import job
from seaskin.drivers.downlink import Downlink
from seaskin.drivers.formats import FORMATS, encoder_for, file_name, format_of
from seaskin.drivers.link_faults.link import FaultyLink
from seaskin.drivers.link_faults.noise import Fading
from seaskin.drivers.link_faults.registry import LINK_FAULTS, kind_of, make_link_fault
from seaskin.errors import InputError
from seaskin.files import File, Folder, require_memory
from seaskin.hints import Figure, Progress
from seaskin.inputs import Config, OutFolder, Span, config_of, folder
from seaskin.instruments.changes import SAVED_NAME, split_changes, write_changed
from seaskin.instruments.description import Instrument
from seaskin.instruments.kinds import passes_for_built_in
from seaskin.jobs.passes import PassList, passes_of
from seaskin.results import Result, Summary, plain, written
from seaskin.simulator.coverage import Covering
from seaskin.simulator.faults.registry import FAULTS
from seaskin.simulator.flight import Flight, Sent, quickest_lines, render
from seaskin.simulator.scenario import Scenario, as_received, read_scenario
from seaskin.simulator.ship_logs import write_reports
from seaskin.simulator.truth import TRUTH, keep_truth, truth_writers, write_orbit
from seaskin.writers.atomic import writing
from seaskin.writers.swath import HELD_BYTES, SwathWriter


@dataclass(frozen=True)
class Simulation(Result):
    """The result of `simulate`. Its `dataset` is the truth, and `telemetry` holds the bytes."""

    telemetry: File
    truth: File
    tle: File
    lines: int
    reports: File | None = None
    _instrument: Instrument | None = field(default=None, repr=False, compare=False)
    passes: PassList | None = field(default=None, repr=False)  # if the scenario has stations
    files: tuple[Covering, ...] = ()  # the user's sea, air and cloud

    def as_dict(self) -> dict[str, Any]:
        found = super().as_dict()
        return (found.pop("passes") or {}) | found

    @property
    def _about(self) -> dict[str, str]:
        described = self._instrument
        return {"instrument_description": described.model_dump_json()} if described else {}

    def plot(self) -> Figure:
        """Maps of what the instrument sees, and of the true SST."""
        from seaskin.report.panels import swath_figure

        return swath_figure(self.truth)

    def _summary(self) -> Summary:
        files = written(
            telemetry=self.telemetry, truth=self.truth, orbit=self.tle, reports=self.reports
        )
        files += [(each.part, str(each)) for each in self.files]
        name = self._instrument and self._instrument.name
        rows = [("instrument", f"{name} (simulated)"), ("lines", f"{self.lines:,}"), *files]
        return [rows, self.passes._figures() if self.passes else ""]

    def _offers(self) -> dict[str, File | None]:
        return {name: getattr(self, name) for name in ("telemetry", "truth", "tle", "reports")}


@job
def simulate(
    scenario: Config,
    out: OutFolder = None,
    *,
    seed: int | None = None,
    duration: Span | None = None,
    format: str | None = None,
    overrides: Mapping[str, object] | None = None,
    compress: int = 1,
    progress: Progress | None = None,
    block_lines: int | None = None,
) -> Simulation:
    """Simulate a scenario, which is a built-in name, a TOML file, or a dict of its keys.

    The folder `out` gets the telemetry, `truth.nc`, `orbit.tle` and any `reports.csv`; and if the
    scenario has stations, `passes.html`.
    `overrides` replace keys of the scenario. `block_lines` changes memory and speed, but no byte.
    """
    given = scenario_with(scenario, seed, duration, overrides)
    loaded, to = sampled_for(format, given), folder(out)
    first, downlink = loaded.instruments[0], downlink_of(loaded, format)
    telemetry = to / file_name(first, format, loaded.settings.start, loaded.lines(first))
    _check_room(loaded, to)
    flight = Flight(
        loaded, block_lines=quickest_lines(first) if block_lines is None else block_lines
    )
    with truth_writers(loaded, to, compress, flight.files) as truths, writing(telemetry) as file:
        for data in chain(flight, truths, downlink):
            file.write(data)
            if progress:
                progress(truths[first.name].lines, loaded.lines(first))
    tle, reports = write_orbit(loaded, to), write_reports(loaded, flight.earth, to)
    misleads = passes_for_built_in(given.instruments[0], format_of(first, format))
    if (misleads or split_changes(overrides or {})[1]) and isinstance(to, Path):
        write_changed(first, to / SAVED_NAME)
    page = to / "passes.html" if isinstance(to, Path) else None
    heard = passes_of(loaded, loaded.schedule)._reported(page) if loaded.schedule else None
    return Simulation(
        telemetry, to / TRUTH, tle, truths[first.name].lines, reports, first, heard, flight.files
    )


def chain(flight: Flight, truths: dict[str, SwathWriter], downlink: Downlink) -> Iterator[bytes]:
    """The stages of a simulation, in order."""
    turns = flight.batches()
    lines = render(turns, flight)
    lines = keep_truth(lines, truths)
    return downlink.transmit(lines)


@job
def fly(
    scenario: Config,
    *,
    seed: int | None = None,
    duration: Span | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Iterator[Sent]:
    """Simulate a scenario, and yield its records and their truth a few dozen lines at a time.

        for sent in fly("smallsat-pass", duration="10s"):
            counts = [r.scene for r in sent.records if isinstance(r, Scans)]
            true_sst_k = sent.truth["smallsat"]["sea_surface_temperature"]

    Records are `Scans` and `Housekeeping`, in the order of sending. An instrument is in `truth`
    only if it has lines among them.
    """
    flight = Flight(scenario_with(scenario, seed, duration, overrides))
    return map(flight.render, flight.batches())


def scenario_with(
    scenario: Config,
    seed: int | None,
    duration: Span | None,
    overrides: Mapping[str, object] | None,
    part: Callable[[Scenario], Scenario] = as_received,
) -> Scenario:
    given = {k: v for k, v in (("seed", seed), ("duration", duration)) if v is not None}
    changes = plain({**(overrides or {}), **given})
    return part(read_scenario(config_of(scenario, "scenario"), changes))


def sampled_for(format: str | None, scenario: Scenario) -> Scenario:
    """A format that holds a coarser copy of the lines is flown as an instrument that makes it."""
    first, *companions = scenario.instruments
    sampled = FORMATS[format_of(first, format)].sampled(first)
    scenario = replace(scenario, instruments=(sampled, *companions))
    if not scenario.lines(sampled):
        raise InputError(
            f"{scenario.name}: duration: give at least one line, {sampled.period_s:g} s."
        )
    return scenario


def downlink_of(scenario: Scenario, format: str | None) -> Downlink:
    settings, faults = scenario.settings, []
    for index, table in enumerate(settings.link_faults):
        place, kind = f"{scenario.name}: link_faults[{index}]", kind_of(table)
        if kind in FAULTS and kind not in LINK_FAULTS:
            raise InputError(
                f'{place}.kind: "{kind}" is a fault of the instrument. Put it under [[faults]].'
            )
        faults.append(make_link_fault(table, place))
    if rate := settings.bit_error_rate:
        faults.append(make_link_fault({"kind": "bit-errors", "rate": rate}, "bit_error_rate"))
    if schedule := scenario.schedule:
        faults.append(Fading(rate_at=schedule.bit_error_rate))
    link, sent_s = FaultyLink(faults, settings.seed), schedule.sent_s if schedule else None
    lines = scenario.lines(scenario.instruments[0])
    encoder = encoder_for(scenario.instruments, format, settings.start, lines, scenario.orbit)
    return Downlink(scenario.instruments, encoder, link, settings.start, sent_s)


def _check_room(scenario: Scenario, out: Folder) -> None:
    """Two bytes a sample for the stream, and about as much again for the truth."""
    sizes = [(scenario.lines(each), each) for each in scenario.instruments]
    needed = sum(4 * lines * each.line_shape[0] * each.line_shape[1] for lines, each in sizes)
    if not isinstance(out, Path):
        pixels = sum(lines * len(each.looks.delay_s) for lines, each in sizes)
        require_memory(needed + pixels * HELD_BYTES, scenario.name)
        return
    disk = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    if needed > (free := shutil.disk_usage(disk).free):
        raise InputError(
            f"{out}: this run needs about {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB is free. "
            "Shorten it with --duration, or write to another disk."
        )
