"""From a source's bytes to one instrument's lines."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np
from isal import isal_zlib

from seaskin.drivers.formats import StreamDecoder
from seaskin.drivers.hrpt.year import year_of
from seaskin.drivers.metop import UNNAMED
from seaskin.drivers.searching import searched
from seaskin.drivers.sources import Source
from seaskin.drivers.wrappings.decoder import WrappedDecoder
from seaskin.errors import InputError, LinkError, SeaskinError, warn
from seaskin.files import FileName
from seaskin.instruments.description import Instrument
from seaskin.instruments.kinds import CATALOGUE, hrpt_addresses, load_instrument, metop_spacecraft
from seaskin.instruments.records import Housekeeping, LineFlag, Record, Scans
from seaskin.instruments.sampling import as_sampled
from seaskin.instruments.simulated_gains import as_simulated
from seaskin.instruments.slots import fitted

_PATIENCE_PERIODS = 2.5  # so that one lost report of a slow instrument does not end the pass
_LINGER_S = 0.25  # after the last line, for the packets that were queued behind it
_PATIENCE_LINES = 2000  # of other instruments, before the wanted one is taken to be absent


class Receiver:
    """`instrument` is the one described, or else the stream's main one once it has been heard.

    A `patient` one lengthens the source's timeout to suit the instrument, once that is known.
    `overhear` is given the lines of companions, whose albedo screens a one-pixel instrument.
    """

    def __init__(
        self,
        source: Source,
        instrument: Instrument | None = None,
        *,
        tle: FileName | None = None,
        year: int | None = None,
        patient: bool = False,
        overhear: Callable[[Scans], None] = lambda scans: None,
    ) -> None:
        self.source, self.instrument = source, instrument
        self.crc32 = 0  # of all the bytes so far
        number = instrument.platform.number if instrument else None
        self.decoder = StreamDecoder(
            source.name,
            hrpt_addresses,
            instrument.name if instrument else None,
            year=partial(year_of, source.name, tle, number) if year is None else year,
        )
        self._ended = self.simulated = False
        self.lines_received = self.lines_unreliable = 0
        self._overheard = overhear
        self._lines = self._wanted_lines()
        self.has_tie_points = False  # in its first lines
        self.is_companion = False  # the wanted instrument rides on another's spacecraft
        self.housing_k: float | None = None  # as last reported
        self._patient = patient
        self._report: Housekeeping | None = None
        # By time.monotonic: the first byte since a record, the first record, the last line.
        self._noise_at: float | None = None
        self._lineless_at: float | None = None
        self._line_at = self._byte_at = 0.0
        self._allow_for(instrument)
        if source.live:
            source.on_poll.append(self._end_if_over)

    @property
    def link(self) -> dict[str, float]:
        ours = {"reconnections": self.source.reconnections()}
        return self.decoder.counters.as_dict() | ours | {"lines_unreliable": self.lines_unreliable}

    def wait_for_instrument(self) -> Instrument:
        """Reads as far as its first line, which `decode` then starts with."""
        self._lines = chain([next(self._lines)], self._lines)
        assert self.instrument
        return self.instrument

    def decode(self) -> Iterator[Scans | None]:
        """A retrieval's first stage: the source's bytes, as blocks of the instrument's lines."""
        return self._lines

    def _records(self) -> Iterator[Record | None]:
        """At least one record, or an error that says why there is none."""
        source, decoder, found = self.source, self.decoder, False
        for chunk in searched(source, source.reads(), lambda: decoder.format):
            if not chunk:
                yield None
                continue
            self.crc32 = isal_zlib.crc32(chunk, self.crc32)
            records = self._overhear(decoder.feed(chunk))
            found = found or bool(records)
            self._byte_at = time.monotonic()
            self._noise_at = None if records else self._noise_at or self._byte_at
            yield from records
        records = self._overhear(decoder.finish())
        if poor := decoder.format and decoder.counters.poor_reception:
            if not (found or records):
                raise (LinkError if source.is_port else InputError)(
                    f"{source.name}: reception was too poor: {poor}, and no whole scan line is "
                    "left. Check the antenna and the demodulator, or try another pass."
                )
            warn(f"{source.name}: reception was poor: {poor}, so many lines are missing.")
        if not (found or records):
            if isinstance(decoder.chosen, WrappedDecoder):
                raise _no_known_packets(source, decoder.chosen)
            raise _no_frames(source, decoder.counters.bytes_received)
        if source.ended == "noise":
            warn(
                f"{source.name}: no valid frame in {source.timeout_s:g} s, so "
                "reading ended. Check the link."
            )
        yield from records

    def _wanted_lines(self) -> Iterator[Scans | None]:
        """At least one block of the instrument's, or an error that says why there is none."""
        name, others = None, dict[str, int]()
        for record in self._records():
            if record is None and name:
                yield None  # a pause, in which later stages can finish what they hold
            if record is not None and name is None:
                self._lineless_at = self._lineless_at or time.monotonic()
            if isinstance(record, Housekeeping):
                self._note(record, name)
            if not isinstance(record, Scans):
                continue
            if name is None and self._choose(record):
                name, self._lineless_at = record.instrument, None
                assert self.instrument
                self.instrument = as_simulated(self.instrument, record)
                self._allow_for(self.instrument)
                ties_deg = record.ties_deg
                self.has_tie_points = ties_deg is not None and bool(np.isfinite(ties_deg).any())
                self.is_companion = bool(record.flags[0] & LineFlag.COMPANION)
            if record.instrument == name:
                record = self._fitted(record)
                self.simulated |= bool((record.flags & LineFlag.SIMULATED).any())
                self._ended = bool(record.flags[-1] & LineFlag.END_OF_RUN)
                self.lines_received += len(record)
                self.lines_unreliable += int(record.flagged(LineFlag.UNRELIABLE).sum())
                yield record
                self._line_at = time.monotonic()
            elif name is None:
                others[record.instrument] = others.get(record.instrument, 0) + len(record)
                if sum(others.values()) > _PATIENCE_LINES:
                    break
        if name is None:
            raise self._no_lines(list(others))

    @property
    def partial(self) -> bool:
        """A simulation marks its last line. Any other stream is whole only if its file ended."""
        whole = self.source.ended == "end" and not self.decoder.cut_short
        return not (self._ended or (whole and not self.simulated))

    def _overhear(self, records: list[Record]) -> list[Record]:
        """A read's companion lines are noted first, as the decoder may put them last."""
        if self.instrument is None or len(self.instrument.looks.delay_s) == 1:
            for record in records:
                if isinstance(record, Scans) and record.flags[0] & LineFlag.COMPANION:
                    self._overheard(record)
        return records

    def _end_if_over(self) -> None:
        source, now = self.source, time.monotonic()
        # A pipe's own end is sure to come, and it may hold several runs.
        if self._ended and source.is_port and now - self._line_at > _LINGER_S:
            source.end("end")
        elif self._noise_at and now - self._noise_at > source.timeout_s:
            # Part of a frame, and then nothing, is silence.
            source.end("noise" if now - self._byte_at < source.timeout_s / 2 else "silent")
        elif self._lineless_at and source.is_port and now - self._lineless_at > source.timeout_s:
            source.end("silent")

    def _allow_for(self, instrument: Instrument | None) -> None:
        if self._patient and instrument:
            # In standby only the reports come.
            longest_s = max(instrument.period_s, instrument.link.housekeeping_s)
            self.source.timeout_s = max(self.source.timeout_s, _PATIENCE_PERIODS * longest_s)

    def _note(self, report: Housekeeping, wanted: str | None) -> None:
        first, self._report = self._report is None, report
        if report.instrument == wanted:
            self.housing_k = report.housing_k
        if first and self.source.live and report.instrument in CATALOGUE.names():
            self._allow_for(load_instrument(report.instrument))

    def _no_lines(self, others: list[str]) -> SeaskinError:
        source, report = self.source, self._report
        if source.is_port and not others:
            state = (
                f" ({report.instrument} is in {report.mode.name.lower()} mode)" if report else ""
            )
            return LinkError(
                f"{source.name}: packets came, but no scan line{state}. Command the instrument to "
                "scan, or allow it longer with --timeout."
            )
        wanted = self.instrument.name if self.instrument else "its main instrument"
        return InputError(
            f"{source.name}: has no lines of {wanted}. It holds "
            + (f"{', '.join(others)}: check --instrument." if others else "no scans at all.")
        )

    def _choose(self, scans: Scans) -> bool:
        is_main = not scans.flags[0] & LineFlag.COMPANION
        if self.instrument:
            # A description under another name may stand in, to bring the user's own calibration.
            given = as_sampled(self.instrument, scans)
            fits = is_main and _shape(fitted(scans, given)) == given.line_shape
            if is_chosen := fits or scans.instrument == given.name:
                self.instrument = given
            return is_chosen
        if is_main:
            if scans.instrument == UNNAMED:
                names = " or ".join(sorted(metop_spacecraft().values()))
                raise InputError(
                    f"{self.source.name}: holds MetOp's AVHRR, but does not say of which "
                    f"spacecraft. Give --instrument {names}."
                )
            # The name came over a wire, so it must never be taken for a path.
            if scans.instrument not in CATALOGUE.names():
                raise InputError(
                    f'{self.source.name}: is from "{scans.instrument}", which is not built in. '
                    "Give the TOML file that describes it with --instrument."
                )
            self.instrument = as_sampled(load_instrument(scans.instrument), scans)
        return is_main

    def _fitted(self, scans: Scans) -> Scans:
        assert self.instrument
        scans = fitted(scans, self.instrument)
        found, wanted = _shape(scans), self.instrument.line_shape
        if found != wanted:
            raise InputError(
                f"{self.source.name}: its lines have (channels, scene samples, view samples) of "
                f"{found}, but those of {self.instrument.name} have {wanted}. Check --instrument."
            )
        return scans


def _shape(scans: Scans) -> tuple[int, ...]:
    return (*scans.scene.shape[1:], scans.space.shape[2])


def _no_known_packets(source: Source, decoder: WrappedDecoder) -> SeaskinError:
    counters, apids = decoder.counters, ", ".join(map(str, sorted(decoder.census.apids)[:12]))
    return (LinkError if source.is_port else InputError)(
        f"{source.name}: holds {decoder.layout}: {counters.frames_good:,} good and "
        f"{counters.frames_corrupt:,} corrupt, with "
        + (f"packets of APID {apids}" if apids else "no whole packet")
        + ". Only MetOp's AVHRR and seaskin's own packets give SST. See `seaskin inspect`."
    )


def _no_frames(source: Source, size_bytes: int) -> SeaskinError:
    if source.ended == "stopped":
        return LinkError(f"{source.name}: stopped before a whole frame had arrived.")
    if source.is_port or source.ended in ("silent", "noise"):
        return LinkError(
            f"{source.name}: {size_bytes} bytes, no valid frame, at {source.baud:.0f} baud. Check "
            "the baud rate (--baud), and that the other end sends HRPT or seaskin's packets."
            + source.resemblance()
        )
    if not size_bytes:
        return InputError(f"{source.name}: the file is empty.")
    return InputError(
        f"{source.name}: {size_bytes} bytes, no valid frame: this is a file of another kind, or is "
        "shorter than one frame. Give AVHRR's HRPT, level 1b or CADU, or seaskin's packets."
        + source.resemblance()
    )
