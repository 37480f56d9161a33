"""Turns time codes, which have no year and no check bits, into times that can be trusted.

Lines come six to the second, so each code is judged by its neighbours: a damaged code is alone,
while the lines after a real gap agree with one another.
"""

import calendar
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from seaskin.drivers.decoding import LinkCounters
from seaskin.drivers.hrpt.frames import DAY_MS, LINES_PER_S
from seaskin.errors import InputError

# The year of the first line, or a function from its day of year and second of day to that year.
Year = int | Callable[[int, float], int]

LOOK_AHEAD = 4  # lines
_LINE_MS = 1000 / LINES_PER_S
_ROUNDING_MS = 1.1  # two codes, each cut to a whole millisecond
_NEAR_MS = 600_000  # codes further apart than this say nothing about each other


@dataclass(slots=True)
class Stamp:
    position: int  # in the stream, in frames, corrupt ones included
    day: int
    ms: int
    minor_frame: int
    valid: bool = field(init=False)

    def __post_init__(self) -> None:
        self.valid = 1 <= self.day <= 366 and self.ms < DAY_MS


def _elapsed_ms(a: Stamp, b: Stamp) -> int:
    if (days := b.day - a.day) and min(a.day, b.day) == 1 and max(a.day, b.day) in (365, 366):
        days = 1 if b.day == 1 else -1
    return days * DAY_MS + b.ms - a.ms


def _in_step(a: Stamp, b: Stamp, within_ms: float = _ROUNDING_MS) -> bool:
    """The codes are as far apart as the frames are in the stream."""
    misfit_ms = _elapsed_ms(a, b) - (b.position - a.position) * _LINE_MS
    return a.valid and b.valid and abs(misfit_ms) <= within_ms


def _lines_apart(a: Stamp, b: Stamp) -> int | None:
    """By the codes alone, if they are near each other and on the same beat."""
    elapsed_ms = _elapsed_ms(a, b)
    lines = round(elapsed_ms / _LINE_MS)
    on_beat = abs(elapsed_ms - lines * _LINE_MS) <= _ROUNDING_MS
    return lines if a.valid and b.valid and on_beat and abs(elapsed_ms) < _NEAR_MS else None


def _borne_out(stamp: Stamp, later: Sequence[Stamp]) -> bool:
    return any((_lines_apart(stamp, other) or 0) > 0 for other in later)


def _shift_ms(source: Stamp, stamp: Stamp) -> int:
    return round((stamp.position - source.position) * _LINE_MS)


def _misfit(source: Stamp, stamp: Stamp) -> tuple[int, bool]:
    """If `stamp` is in step with `source`: its wrong bits, and whether its counter is wrong."""
    ms = source.ms + _shift_ms(source, stamp)
    bits = min(((ms + rounding) % DAY_MS ^ stamp.ms).bit_count() for rounding in (-1, 0, 1))
    slip = stamp.minor_frame - source.minor_frame - stamp.position + source.position
    return bits, slip % 3 != 0


def _new_year_ms(year: int) -> int:
    return 1000 * calendar.timegm((year, 1, 1, 0, 0, 0))


class Timeline:
    """Places lines in time, one by one, and counts repaired times and missing frames."""

    def __init__(self, place: str, year: Year, counters: LinkCounters) -> None:
        self._place, self._year, self._counters = place, year, counters
        self._trusted: deque[Stamp] = deque(maxlen=3)
        self._trusted_ms = 0  # the time of the last of those
        self._first_ms: int | None = None
        self._last: tuple[int, int] | None = None  # position and time, repaired or not

    def place(self, stamp: Stamp, later: Sequence[Stamp]) -> tuple[float, bool] | None:
        """The line's Unix time and whether it was repaired, or None if it cannot be known."""
        source = self._source(stamp, later)
        if source is None:
            return None
        time_ms = self._time_ms(source, _shift_ms(source, stamp))
        repaired = source is not stamp
        if self._last:
            position, last_ms = self._last
            lines = round((time_ms - last_ms) / _LINE_MS)
            if repaired and lines == 0:
                return None  # a damaged copy of the line before
            self._counters.frames_missing += max(0, lines - (stamp.position - position))
        if repaired:
            self._counters.times_repaired += 1
        else:
            self._trusted.append(stamp)
            self._trusted_ms = time_ms
        if self._first_ms is None:
            self._first_ms = time_ms
        self._last = stamp.position, time_ms
        return time_ms / 1000, repaired

    def _source(self, stamp: Stamp, later: Sequence[Stamp]) -> Stamp | None:
        """The code to take the line's time from: its own if that can be believed."""
        if not self._trusted:
            believed = _borne_out(stamp, later) or (stamp.valid and not later and not self._last)
            return stamp if believed else self._one_sided(stamp, later)
        # Three lines take exactly 500 ms, so that line's code shows and mends even the last bit.
        oldest, before = self._trusted[0], self._trusted[-1]
        if stamp.position - oldest.position == 3 and any(_in_step(oldest, s, 0.1) for s in later):
            if _in_step(oldest, stamp, 0.1):
                return stamp
            if _lines_apart(oldest, stamp) in (None, 3):
                return oldest
        if _in_step(before, stamp):
            return stamp
        if _in_step(before, stamp, 2) and any(_in_step(stamp, other, 0.9) for other in later):
            return stamp  # it was the line before that was a millisecond out
        lines = _lines_apart(before, stamp)
        if lines == 0:  # a stuck clock, if the frame counter has moved on as it should
            return None if _misfit(before, stamp)[1] else before
        if lines is not None and abs(lines) <= LOOK_AHEAD:
            return stamp if lines > 0 else None  # a short gap, or a frame out of order
        if any(_in_step(before, other) for other in later):
            return before
        if (lines or 0) > 0 or _borne_out(stamp, later):
            return stamp
        return self._one_sided(stamp, later)

    def _one_sided(self, stamp: Stamp, later: Sequence[Stamp]) -> Stamp | None:
        """For a damaged code at an end or beside a gap: the side that it belongs to."""
        after = [other for i, other in enumerate(later) if _borne_out(other, later[i + 1 :])][:1]
        sides = list(self._trusted)[-1:] + after
        if near := [side for side in sides if _misfit(side, stamp)[0] <= 1]:
            return min(near, key=lambda side: _misfit(side, stamp))
        counted = [side for side in sides if not _misfit(side, stamp)[1]]
        return counted[0] if len(counted) == 1 else None

    def _time_ms(self, source: Stamp, shift_ms: int) -> int:
        if self._trusted and abs(step_ms := _elapsed_ms(self._trusted[-1], source)) < _NEAR_MS:
            return self._trusted_ms + step_ms + shift_ms
        of_year_ms = (source.day - 1) * DAY_MS + source.ms + shift_ms
        if (first_ms := self._first_ms) is None:
            return self._first_time_ms(of_year_ms)
        year = time.gmtime(first_ms // 1000).tm_year
        times_ms = (_new_year_ms(year + step) + of_year_ms for step in (-1, 0, 1))
        return min(times_ms, key=lambda time_ms: abs(time_ms - first_ms))

    def _first_time_ms(self, of_year_ms: int) -> int:
        days, ms = divmod(of_year_ms, DAY_MS)
        # Negative when a line on New Year's Eve is repaired from one after midnight.
        day = days + 1 if days >= 0 else 365
        year = self._year(day, ms / 1000) if callable(self._year) else self._year
        if not 1970 <= year <= 2200:
            raise InputError(f"{self._place}: the year is {year}. Give --year from 1970 to 2200.")
        if day == 366 and not calendar.isleap(year):
            raise InputError(
                f"{self._place}: the first line is on day 366, but {year} is not a leap year. "
                "Give the year of the recording with --year."
            )
        return _new_year_ms(year + (days < 0)) + of_year_ms
