"""Telemetry, a table of brightness temperatures, or a ship's log, to sea surface temperature."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

from seaskin.archives import outcomes
from seaskin.archives.finding import members
from seaskin.arguments import job
from seaskin.defaults import using
from seaskin.drivers.receiver import Receiver
from seaskin.drivers.sources import DEFAULT_TIMEOUT_S, Source, open_source
from seaskin.errors import InputError, warn
from seaskin.files import File, FileName
from seaskin.hints import Progress
from seaskin.inputs import (
    Config,
    Data,
    Frame,
    Labelled,
    Out,
    PathLike,
    Span,
    Stream,
    config_of,
    file_of,
    instrument_from,
    is_folder,
    output,
    producer_from,
    stream_of,
)
from seaskin.instruments.changes import SAVED_NAME
from seaskin.instruments.description import Instrument
from seaskin.jobs.retrieve_navigation import given_fix, navigated
from seaskin.jobs.retrieve_result import Retrieval as Retrieval
from seaskin.jobs.retrieve_result import about
from seaskin.jobs.retrieve_swath import orbits_for, retrieve_swath
from seaskin.live_status import Status, Watch
from seaskin.packing import is_file
from seaskin.readers.observations.brightness import is_table
from seaskin.readers.orbits.elements import read_orbits
from seaskin.readers.text.times import positive_duration_s
from seaskin.results import Result
from seaskin.retrieval.ancillary import Ancillary
from seaskin.retrieval.estimation.registry import AlgorithmLike
from seaskin.retrieval.location.navigation import NOMINAL
from seaskin.retrieval.options import Options
from seaskin.retrieval.retriever import Retriever
from seaskin.retrieval.screening.albedo import Companion
from seaskin.retrieval.tables.grading import SCREEN
from seaskin.retrieval.tables.rows import retrieve_rows
from seaskin.writers.atomic import refuse_overwriting
from seaskin.writers.ghrsst import Standard

if TYPE_CHECKING:  # a pass should not wait for the ship's modules to load
    from seaskin.jobs.retrieve_ship import ShipSeries


class Link(TypedDict, total=False):
    """How a port is read: until it closes, is silent for `timeout_s`, or `stop` is set."""

    baud: int | None
    timeout_s: float | None  # 10 unless given, or more for a slow instrument
    reconnect: bool
    on_open: Callable[[str], None] | None  # is given the port's name
    on_status: Callable[[Status], None] | None  # is called twice a second
    stop: threading.Event | None


@job
def retrieve(
    source: Sequence[PathLike] | Data,
    out: Out = None,
    *,
    algorithm: AlgorithmLike | None = None,
    coefficients: Config | Data | None = None,
    cloud: str | None = None,
    instrument: Config | Instrument | None = None,
    tle: Stream | None = None,
    year: int | None = None,
    producer: Config | None = None,
    ancillary: PathLike | Sequence[PathLike] = (),
    navigate: bool = False,
    clock_offset_s: float | None = None,
    attitude_deg: Sequence[float] | str | None = None,
    compress: int = 1,
    overrides: Mapping[str, object] | None = None,
    algorithm_timeout: Span | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    exclude: str | Sequence[str] = (),
    on_file: Callable[[str], None] | None = None,
    progress: Progress | None = None,
    **link: Unpack[Link],
) -> Retrieval:
    """Turn telemetry into a GHRSST L2P swath, or a table into the same table with SST.

    Telemetry is a simulation, a file, bytes, an open file, "-" or a port. A simulation brings its
    own orbit and instrument; other telemetry has no positions without `tle`. A table is a file, a
    DataFrame, a Dataset or a dict of columns.

    If `out` is a folder, a swath gets GHRSST's file name, which is then the result's `product`.
    `producer` says who makes it. `ancillary` is gridded files of SST, wind or sea ice.

    `algorithm` is a name, `module:function`, a file, a function, an object with `fit` and
    `predict`, or a program such as "run:./sst {in.csv} {out.csv}", which has `algorithm_timeout`
    for each start. `coefficients` is "printed", "fitted", a file, a fit, or a table of match-ups to
    train on.

    `clock_offset_s` is how far the spacecraft's clock is ahead, and `attitude_deg` is its roll,
    pitch and yaw. `navigate` finds all but the pitch from coasts, starting from those.

    `cloud` names a screen. `link` is for a port: `baud`, `timeout_s`,
    `reconnect`, `stop`, `on_open` and `on_status`. All that arrived before it ended is kept.

    With `instrument` "rosr", "isar" or a device file with a table [ship], the source is a ship
    radiometer's log or port, `out` ends in `.csv` or `.nc`, and `overrides` changes that table.

    A folder or a list of files is retrieved into the folder `out`, by `workers` processes or on the
    Dask cluster at `scheduler`. A file that fails is listed, and the rest go on. What is done and
    unchanged is skipped, unless `force` is given. `exclude` holds patterns of names to pass over.
    `on_file` is given a line of text as each file ends.
    """
    if _is_many(source, out, is_asked=bool(workers is not None or scheduler or exclude)):
        return _of_many(**{key: it for key, it in locals().items() if key != "link"}, **link)
    source = cast(Data, source)
    fix = given_fix(clock_offset_s, attitude_deg)
    if instrument and not isinstance(instrument, Instrument):
        from seaskin.drivers.devices.description import is_device

        instrument = config_of(instrument, "instrument")  # an open file can be read only once
        if is_device(instrument):
            from seaskin.jobs.retrieve_ship import retrieve_ship

            if algorithm or coefficients is not None or cloud or tle or year:
                warn("--algorithm, --coefficients, --cloud, --tle and --year are not for a ship.")
            if producer or ancillary:
                warn("--producer and --ancillary are not for a ship.")
            _refuse_folder(out, "a ship's log")
            if navigate or fix:
                warn("--navigate, --clock-offset and --attitude are not for a ship.")
            log, to = stream_of(source), output(out, "ship.nc")
            port: dict[str, Any] = {key: value for key, value in link.items() if key != "on_status"}
            return _of_ship(retrieve_ship(log, instrument, to, overrides or {}, progress, **port))
    if overrides:
        raise InputError("--set: is for a ship radiometer. Give --instrument rosr or isar too.")
    if isinstance(source, Result) and {"telemetry", "tle"} <= source._offers().keys():
        tle = tle or source
    given, orbit = stream_of(source, "table"), file_of(tle, "tle") if tle else None
    fitted = None if coefficients is None else _coefficients_file(coefficients) or None
    limit_s = (
        None
        if algorithm_timeout is None
        else positive_duration_s(algorithm_timeout, "--algorithm-timeout")
    )
    options = Options.of(algorithm, fitted, cloud, limit_s)
    to = output(out, "product")
    grids = [
        Path(each)
        for each in ([ancillary] if isinstance(ancillary, str | os.PathLike) else ancillary)
    ]
    refuse_overwriting(to, given, orbit, instrument, fitted, producer, *grids)
    standard = Standard(producer_from(producer), to_the_letter=is_folder(out))
    with using(options.models):
        described = instrument_from(instrument, source)
        if isinstance(given, FileName) and is_table(given, None if out is None else to):
            _refuse_folder(out, "a table")
            if producer or grids:
                warn(f"{given}: --producer and --ancillary do not apply to a table.")
            if tle or year:
                warn(f"{given}: --tle and --year do not apply to a table.")
            if navigate or fix:
                warn(f"{given}: --navigate, --clock-offset and --attitude do not apply to a table.")
            if cloud and options.cloud not in ("none", SCREEN):
                warn(
                    f"{given}: --cloud {options.cloud} does not apply to a table, so its rows are "
                    f"not screened. Give --cloud {SCREEN} to screen them."
                )
            return _of_table(source, given, to, options, described)
        baud = link.get("baud") or (described.link.baud if described else 115200)
        patient = (timeout_s := link.get("timeout_s")) is None
        if orbit:
            read_orbits(orbit)  # a bad file must not wait for the first frame to be refused
        surface = Ancillary.of(grids)

        def listen(stream: Source) -> tuple[Receiver, Retriever]:
            receiver = Receiver(stream, described, tle=orbit, year=year)
            heard, errors = receiver.wait_for_instrument(), fix.navigation if fix else NOMINAL
            return receiver, Retriever(heard, None, orbits_for(orbit, receiver), None, errors)

        if navigate:
            fix = navigated(given, listen, link.get("stop"), progress)
        limits = baud, DEFAULT_TIMEOUT_S if timeout_s is None else timeout_s, link.get("stop")
        with open_source(given, *limits, reconnect=link.get("reconnect", False)) as stream:
            companion = Companion()
            receiver = Receiver(
                stream, described, tle=orbit, year=year, patient=patient, overhear=companion.add
            )
            stream.on_poll.append(watch := Watch(receiver, link.get("on_status")))
            if progress:
                stream.on_poll.append(lambda: progress(stream.position_bytes, stream.size_bytes))
            if (on_open := link.get("on_open")) and stream.is_port:
                on_open(stream.name)
            is_given, described = described is not None, receiver.wait_for_instrument()
            if receiver.simulated and not is_given:
                _warn_of_saved_instrument(given, described)
            errors = fix.navigation if fix else NOMINAL
            retriever = Retriever(
                described, options, orbits_for(orbit, receiver), companion, errors
            )
            retriever.ancillary = surface
            return retrieve_swath(receiver, retriever, watch, to, compress, standard, fix)


def _warn_of_saved_instrument(telemetry: object, used: Instrument) -> None:
    """`simulate` saves one only where the stream does not describe it."""
    if isinstance(telemetry, str | Path) and is_file(saved := Path(telemetry).parent / SAVED_NAME):
        warn(
            f"{telemetry}: is taken as from the built-in {used.name}. If it was simulated with "
            f"the description beside it, give --instrument {saved}."
        )


def _is_many(source: object, out: Out, *, is_asked: bool) -> bool:
    """A pattern in a shell may happen to match one file."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, list | tuple)
    is_bare = isinstance(out, str | os.PathLike) and not Path(out).suffix
    if os.path.isdir(source) or ((is_folder(out) or is_bare) and is_asked):  # noqa: PTH112
        return True
    if is_folder(out) and members(os.fspath(source)):
        return True
    if is_asked:
        warn("--workers, --scheduler and --exclude are for many files, with --out FOLDER/.")
    return False


def _of_many(**given: Any) -> Retrieval:
    from seaskin.jobs.retrieve_archive import retrieve_archive

    folder, files = retrieve_archive(retrieve, **given)
    figures, counts = [each.figures for each in files if each.figures], outcomes.counts_of(files)
    names = (", ".join(sorted({f[key] for f in figures})) for key in ("instrument", "algorithm"))
    return Retrieval(
        *(folder, next(names), next(names), {}, "", None),
        lines=sum(each["lines"] for each in figures),
        located=bool(figures) and all(each["located"] for each in figures),
        partial=bool(counts["not_reached"]),
        files=files,
        counts=counts,
    )


def _refuse_folder(out: Out, source: str) -> None:
    if is_folder(out):
        raise InputError(
            f"{out}: this is a folder. For {source}, give the name of a file to write."
        )


def _of_table(
    source: Data, given: FileName, to: File, options: Options, described: Instrument | None
) -> Retrieval:
    table, described, estimator = retrieve_rows(given, to, options, described)
    return Retrieval(
        *about(to, described, estimator, table.mean_sst_k),
        trained_on=estimator.trained_on,
        cloud_screen=options.cloud if table.by_quality else "none",
        pixels_by_quality=table.by_quality,
        rows=len(table.sst_k),
        rows_with_sst=table.rows_with_sst,
        _table=table,
        _given=source if isinstance(source, Frame | Labelled) else None,
    )


def _coefficients_file(given: Config | Data) -> FileName:
    if isinstance(given, Result | Frame | Labelled):
        return file_of(given, *("coefficients",) * isinstance(given, Result), "table")
    return config_of(given, "coefficients")


def _of_ship(series: "ShipSeries") -> Retrieval:
    ship, tally, link = series.settings, series.tally, series.link
    origin = "given" if ship.model_fields_set & {"slope", "offset_k"} else "nominal"
    return Retrieval(
        *(series.product, series.instrument, "two-blackbody"),
        *({"slope": ship.slope, "offset_k": ship.offset_k}, origin, series.mean_sst_k),
        located=bool(tally.located),
        partial=series.partial,
        link=link,
        rows=tally.rows,
        rows_with_sst=tally.with_sst,
        frames=int(link["frames_good"]),
        bad_frames=int(link["frames_corrupt"]),
        _ship=series,
    )
