"""How many frames a streaming device's counter has skipped."""

from collections import Counter

import numpy as np

from seaskin.drivers.devices.description import Description
from seaskin.drivers.devices.fields import DeviceField
from seaskin.drivers.devices.readings import Readings
from seaskin.physics.arrays import Array

_Steps = Counter[tuple[float, int]]  # by the counter's step, and the frames that came in it
_MOST_STEPS = 10_000  # different ones, so that a field of noise cannot fill the memory


class CounterGaps:
    """A description does not say what a counter counts, so each likely answer is followed: all
    frames, the frames that hold a counter, those that hold one of its name, or one message's.
    The answer that leaves the fewest steps unexplained is believed.
    """

    def __init__(self, device: Description) -> None:
        found = (next(filter(_counts, each.fields), None) for each in device.streamed)
        self._fields = {n: field for n, field in enumerate(found) if field and not device.poll}
        every, names = tuple(self._fields), [field.name for field in self._fields.values()]
        by_name = [tuple(n for n in every if self._fields[n].name == name) for name in set(names)]
        groupings = [every], by_name, [(n,) for n in every]
        self._answers = [[(every, True)], *([(each, False) for each in g] for g in groupings)]
        self._tracks = {key: _Track() for answer in self._answers for key in answer}
        self._rows, self._is_paused = 0, False

    def pause(self) -> None:
        """The next rows may follow a gap that is no fault of the link."""
        self._is_paused = True

    def add(self, block: Readings) -> None:
        if not (self._fields and len(block)):
            return
        counts, spans = np.full((2, len(block)), np.nan)
        for index, field in self._fields.items():
            at = block.message == index
            counts[at], spans[at] = field.stored(block.values[field.name][at]), _span(field)
        places = self._rows + np.arange(len(block)) + block.foreign_before
        self._rows += len(block)
        for (messages, counts_all), track in self._tracks.items():
            at = np.isin(block.message, messages) & np.isfinite(counts)
            if self._is_paused:
                track.cut()
            elif at.any():
                track.add(counts[at], spans[at], places[at] if counts_all else None)
        self._is_paused = False

    @property
    def skipped(self) -> int:
        """Frames that were damaged are among them."""
        return self._believed()[1]

    @property
    def usual_step(self) -> float:
        """From one frame to the next. If it is 2, every other frame may have been lost."""
        return self._believed()[2]

    def _believed(self) -> tuple[int, int, float]:
        judged = {key: track.judged() for key, track in self._tracks.items()}
        by_answer = ([judged[key] for key in answer] for answer in self._answers)
        return min(
            (sum(n[0] for n in of), sum(n[1] for n in of), max((n[2] for n in of), default=1))
            for of in by_answer
        )


class _Track:
    """The steps of one counter. A step that is next to a backward one is not believed, because a
    wrong value, or two frames that changed places, gives such a pair."""

    def __init__(self) -> None:
        self._steps, self._total = _Steps(), 0
        self._latest = _Steps()  # the last step, which the next may still discredit
        self._tail = np.empty((3, 0))

    def cut(self) -> None:
        self._steps += self._latest
        self._latest, self._tail = _Steps(), self._tail[:, :0]

    def add(self, counts: Array, spans: Array, places: Array | None) -> None:
        held, self._total = self._tail.shape[1], self._total + len(counts)
        if places is None:
            places = np.arange(self._total - len(counts), self._total)
        rows = np.hstack([self._tail, [counts, spans, places]])
        (counts, spans, places), self._tail = rows, rows[:, -3:]
        steps, spans = np.diff(counts).round(6), spans[1:]
        is_restart = (steps < 0) & np.isin(counts[1:], (0, 1))
        steps = np.where(steps < 0, steps + spans, steps)
        is_back = (steps < 0) | ((spans > 0) & (steps > spans / 2))
        beside = np.pad(is_back & ~is_restart, 1)
        believed = ~(is_back | is_restart | beside[:-2] | beside[2:]) & (steps > 0)
        # As complex numbers, the pairs are counted in one quick sort.
        pairs = (steps * believed + 1j * np.diff(places))[max(held - 2, 0) :]
        for pair, number in zip(*np.unique(pairs[:-1], return_counts=True), strict=True):
            key = float(pair.real), int(pair.imag)
            if key in self._steps or len(self._steps) < _MOST_STEPS:
                self._steps[key] += int(number)
        self._latest = _Steps((each.real, int(each.imag)) for each in pairs[-1:].tolist())

    def judged(self) -> tuple[int, int, float]:
        """The number of unusual steps, the frames that they skip, and the usual step."""
        steps, each_frame = self._steps + self._latest, Counter[float]()
        for (step, frames), number in steps.items():
            each_frame[step / frames] += number
        forward = sorted(each_frame.keys() - {0})
        usual = max(forward, key=each_frame.__getitem__, default=1)
        near = sum(each_frame[step] for step in forward if abs(step / usual - 1) < 0.5)
        if usual != 1 and 2 * near <= sum(each_frame[step] for step in forward):
            return steps.total(), 0, 1  # it has no usual step, so it counts something else
        over = [(round(step / usual) - frames, n) for (step, frames), n in steps.items()]
        return sum(n for by, n in over if by), sum(by * n for by, n in over if by > 0), usual


def _counts(field: DeviceField) -> bool:
    is_number = field.kind in ("int", "float") and not (field.axes or field.polynomial)
    return field.means == "counter" and is_number


def _span(field: DeviceField) -> float:
    """The number of values after which it wraps; 0 if its type does not say."""
    return 2.0 ** (field.bits or 8 * field.width - field.bit) if field.is_integer else 0.0
