"""Turns a stream of HRPT minor frames into scan lines."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from seaskin.drivers.decoding import LinkCounters
from seaskin.drivers.hrpt import frames
from seaskin.drivers.hrpt.spacecraft import has_spare_bits, sender, warn_if_anothers
from seaskin.drivers.hrpt.sync import Frame, Synchroniser
from seaskin.drivers.hrpt.timing import LOOK_AHEAD, Stamp, Timeline, Year
from seaskin.errors import InputError, warn
from seaskin.instruments.records import LineFlag, Scans, Target
from seaskin.physics.arrays import Array

_READ_BYTES = 1 << 20  # larger reads are cut up, to bound the working memory
_REMEMBERED_FRAMES = 1024  # how far back a repeat is recognised
_BEYOND_BIT_ERRORS = 4  # frames, of five in a row
_FINGERPRINT = slice(frames.EARTH.start, frames.EARTH.stop, 161)  # 64 words, from every channel


@dataclass(slots=True, eq=False)
class _Held:
    """A frame that waits for the neighbours that will judge it."""

    frame: Frame
    stamp: Stamp
    address: int
    status: int  # its identity word


class HrptDecoder:
    """Decodes HRPT. Each line is returned once four more have arrived.

    `place` names the stream in messages. `addresses` gives the instrument of each spacecraft
    address, unless `instrument` overrides it; a built-in one gives way to an earlier holder of its
    address if the date says so. HRPT carries no year: `year` is that of the first
    line, or a function that finds it from that line's day of year and second of day.
    `on_line` is given the frame of each line, as it is released.
    """

    def __init__(
        self, place: str, addresses: Mapping[int, str], instrument: str | None = None, *, year: Year
    ) -> None:
        self.counters = LinkCounters()
        self.on_line: Callable[[Frame], None] = lambda frame: None
        self._place, self._addresses, self._instrument = place, addresses, instrument
        self._synchroniser = Synchroniser(self.counters)
        self._timeline = Timeline(place, year, self.counters)
        self._held: deque[_Held] = deque()
        self._past: deque[_Held] = deque(maxlen=LOOK_AHEAD)
        self._seen: dict[tuple[int, int], Array] = {}
        self._position = 0
        self._name = ""
        self._has_spare_bits = self._sets_data_bit = False
        self._spacecraft: list[int] = []  # addresses, in order of appearance

    @property
    def recognised(self) -> bool:
        return self.layout is not None

    @property
    def layout(self) -> str | None:
        """How the words are stored, once a frame has been found."""
        layout = self._synchroniser.layout
        return layout.name if layout else None

    @property
    def settled_bits(self) -> int:
        """No further line starts before this place in the stream."""
        return self._held[0].frame.start_bit if self._held else self._synchroniser.settled_bits

    def feed(self, data: bytes) -> list[Scans]:
        """Take the next bytes, and return the lines that are ready."""
        blocks = []
        for start in range(0, len(data), _READ_BYTES):
            for frame in self._synchroniser.feed(data[start : start + _READ_BYTES]):
                self._hold(frame)
            blocks += self._release(keep=LOOK_AHEAD)
        return blocks

    def finish(self) -> list[Scans]:
        """End the stream, and return the lines that remain."""
        for frame in self._synchroniser.finish():
            self._hold(frame)
        return self.flush()

    def flush(self) -> list[Scans]:
        """Return the lines that are held back, without waiting for their neighbours."""
        return self._release(keep=0)

    def _hold(self, frame: Frame) -> None:
        head = frame.words[: frames.TIME_CODE.stop].tolist()
        identity, (day, high, middle, low) = head[frames.IDENTITY], head[frames.TIME_CODE]
        code = day >> 1, (high & 127) << 20 | middle << 10 | low
        self._position += frame.lost_before
        if self._is_repeat(code, frame.words[_FINGERPRINT].copy()):
            self.counters.frames_repeated += 1
            self._synchroniser.count_skipped(frame.size_bits)
            return
        self._position += 1
        stamp = Stamp(self._position, *code, minor_frame=identity >> 7 & 3)
        self._held.append(_Held(frame, stamp, identity >> 3 & 15, identity))

    def _is_repeat(self, code: tuple[int, int], fingerprint: Array) -> bool:
        """The pixels must match too, give or take bit errors: a stuck clock is not a repeat."""
        earlier = self._seen.get(code)
        if earlier is not None and np.mean(earlier == fingerprint) >= 0.75:
            return True
        self._seen[code] = fingerprint
        if len(self._seen) > _REMEMBERED_FRAMES:
            del self._seen[next(iter(self._seen))]
        return False

    def _release(self, keep: int) -> list[Scans]:
        lines = []
        while len(self._held) > keep:
            held = self._held.popleft()
            later = list(islice(self._held, LOOK_AHEAD))
            ours = self._is_ours([other.address for other in (held, *self._past, *later)])
            placed = self._timeline.place(held.stamp, [o.stamp for o in later]) if ours else None
            if placed:
                time_s, repaired = placed
                if not self.counters.frames_good:
                    self._identify(held.frame.words, time_s)
                flags = self._flags(held, later) | (LineFlag.TIME_REPAIRED if repaired else 0)
                lines.append((held.frame.words, time_s, flags))
                self.counters.frames_good += 1
                self.on_line(held.frame)
            else:
                self.counters.frames_corrupt += 1
                self._synchroniser.count_skipped(held.frame.size_bits)
            self._past.append(held)
        return [_scans(self._name, lines)] if lines else []

    def _identify(self, words: Array, time_s: float) -> None:
        """The date of the first line settles which of its address's spacecraft this is."""
        known = self._spacecraft[0], time_s, words
        self._name = self._instrument or sender(self._place, *known, self._name)
        if self._instrument:
            warn_if_anothers(self._place, self._spacecraft[0], self._instrument)
        self._has_spare_bits = has_spare_bits(*known, self._name)

    def _flags(self, held: _Held, later: list[_Held]) -> int:
        flags = frames.marked_flags(held.frame.words)
        if held.status & frames.RESYNC:
            flags |= LineFlag.UNRELIABLE
        if self._has_spare_bits:
            return flags
        # A short window, centred on the line, leaves a real switch where it was.
        around = held, *list(self._past)[-2:], *later[:2]
        votes = [other.status & frames.CHANNEL_3A for other in around]
        if any(votes) and max(votes, key=votes.count):
            flags |= LineFlag.CHANNEL_3A
        if not self._sets_data_bit:  # as the first release did not, on any frame
            marked = [other.status & frames.INSTRUMENT_DATA > 0 for other in (held, *later)]
            self._sets_data_bit = sum(marked) >= _BEYOND_BIT_ERRORS
        if held.status & frames.INSTRUMENT_DATA:
            return flags
        if self._sets_data_bit or not frames.is_ours(held.frame.words):
            return flags | LineFlag.UNRELIABLE | LineFlag.TEST_PATTERN
        return flags | LineFlag.FIRST_RELEASE * bool(flags & LineFlag.SIMULATED)

    def _is_ours(self, votes: list[int]) -> bool:
        """Whether a frame is from the stream's first spacecraft. The first vote is its own."""
        if 2 * votes.count(address := votes[0]) <= len(votes):
            address = max(votes, key=lambda a: (votes.count(a), a in self._addresses))
        if address not in self._spacecraft:
            self._spacecraft.append(address)
            if not self._name:
                self._name = self._instrument or self._look_up(address)
            else:
                warn(
                    f"{self._place}: the spacecraft address changes from {self._spacecraft[0]} to "
                    f"{address}, whose frames are left out. Give each pass a file of its own."
                )
        return address == self._spacecraft[0]

    def _look_up(self, address: int) -> str:
        if address not in self._addresses:
            known = ", ".join(f"{a} is {name}" for a, name in sorted(self._addresses.items()))
            self._spacecraft.clear()
            raise InputError(
                f"{self._place}: no instrument has the spacecraft address {address} ({known}). "
                "Name one, or a file that describes it, with --instrument."
            )
        return self._addresses[address]


def _scans(instrument: str, lines: list[tuple[Array, float, int]]) -> Scans:
    each_line, times_s, flags = zip(*lines, strict=True)
    # As bytes, since NumPy would hand the interpreter's lock to another thread after every line.
    words = np.frombuffer(b"".join(each_line), np.uint16).reshape(len(lines), -1)
    return Scans(
        instrument=instrument,
        time_s=np.array(times_s),
        scene=frames.counts_in(words, frames.EARTH, frames.PIXELS),
        space=frames.counts_in(words, frames.SPACE),
        housing=frames.counts_in(words, frames.HOUSING),
        thermometer=np.full(len(lines), -1, np.int8),
        thermometer_counts=words[:, frames.THERMOMETER].copy(),
        target=np.full(len(lines), Target.EARTH, np.uint8),
        pointing_deg=np.zeros(len(lines)),
        flags=np.array(flags, np.uint16),
    )
