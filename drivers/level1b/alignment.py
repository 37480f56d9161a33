"""Finds the records of a file. They have no mark, so one lost byte would spoil all that follow."""

from collections.abc import Iterator

import numpy as np

from seaskin.drivers.decoding import LinkCounters
from seaskin.drivers.level1b.headers import HEAD_BYTES, Header, read_header
from seaskin.errors import warn
from seaskin.physics.arrays import Array
from seaskin.physics.tie_points import are_sound

_AHEAD = 3  # records that are held back, to judge the others by
_BATCH = 256


class Aligner:
    """`start` is the place in the file of the first byte that it still holds."""

    def __init__(self, header: Header, place: str, counters: LinkCounters) -> None:
        self.start, self.promised = 0, header.lines
        self._header, self._layout, self._place = header, header.layout, place
        self._counters, self._held = counters, bytearray()
        self._skip_bytes, self._is_lost, self._is_over = header.first_byte, False, False
        self._number = -2  # of the last record

    def feed(self, data: bytes, *, final: bool) -> Iterator[tuple[int, Array]]:
        """Runs of records, each with the place in the file of its first."""
        self._held += data
        size, ahead = self._layout.size_bytes, 0 if final else _AHEAD
        while True:
            self._skip_bytes -= self._take(min(self._skip_bytes, len(self._held)))
            whole = 0 if self._is_over else min(len(self._held) // size, _BATCH)
            if (ready := whole - (ahead if whole < _BATCH else _AHEAD)) <= 0:
                break
            if self._is_lost:
                self._search()
                continue
            records = np.frombuffer(self._held, self._layout.dtype, whole).copy()
            count, header, slipped = self._sound_run(records, ready)
            if count:
                self._number = int(records["number"][count - 1])
                yield self.start, records[:count]
                self._take(count * size)
            if header:
                self._follow(header)
            elif slipped:
                self._is_lost, self._counters.frames_corrupt = (
                    True,
                    self._counters.frames_corrupt + 1,
                )
                self._counters.bytes_skipped += self._take(1)
        if final or self._is_over:
            self._counters.bytes_skipped += self._take(len(self._held))

    def _sound_run(self, records: Array, ready: int) -> tuple[int, Header | None, bool]:
        """Its length, and whether a header or a slip ends it. One bad record is no slip."""
        numbers, size = records["number"].astype(int), self._layout.size_bytes
        follows = np.diff(numbers, prepend=self._number, append=-2) == 1
        fits = follows[:-1] | follows[1:]
        if not fits.all():
            fits[~fits] = are_sound(self._layout.ties_deg(records[~fits]))
        for at in np.flatnonzero(~fits[: ready + 1]).tolist():
            head = bytes(self._held[at * size : at * size + HEAD_BYTES])
            if header := read_header(head, self._place):
                return at, header, False
            if at + 1 < len(fits) and not fits[at + 1] and any(head):
                return max(at - 1, 0), None, True  # the bytes were lost from the record before
        return ready, None, False

    def _search(self) -> None:
        """For two records that are numbered in turn, on one day, within a record's length."""
        size = self._layout.size_bytes
        held = np.frombuffer(bytes(self._held[: 3 * size]).ljust(3 * size, b"\0"), np.uint8)
        words = np.ndarray(3 * size - 1, f"{self._layout.order}u2", held, strides=(1,)).astype(int)
        steps = words[size : 2 * size + 2] - words[: size + 2]
        for at in np.flatnonzero((steps[:-2] == 1) & (steps[2:] == 0)).tolist():
            pair = np.frombuffer(held, self._layout.dtype, 2, at)
            if abs(np.diff(self._layout.time_s(pair))[0] - self._layout.period_s) < 0.01:
                self._counters.bytes_skipped += self._take(at)
                self._is_lost = False
                return
        self._counters.bytes_skipped += self._take(size)
        self._counters.frames_corrupt += 1

    def _follow(self, header: Header) -> None:
        """Files that were joined are read as one, if they are of one spacecraft and layout."""
        if (header.layout, header.instrument) == (self._layout, self._header.instrument):
            self._skip_bytes, self.promised = header.first_byte, self.promised + header.lines
            return
        self._is_over = True
        warn(
            f"{self._place}: another file starts at byte {self.start:,}, with {header.kind} from "
            f"{header.instrument}. It is left out: give each file by itself."
        )

    def _take(self, size_bytes: int) -> int:
        del self._held[:size_bytes]
        self.start += size_bytes
        return size_bytes
