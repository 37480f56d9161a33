"""One run of a scenario: the processes, wired together, and the downlink that drains them."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import simpy
import simpy.rt

from seaskin.instruments.commands import MAIN, Command, Reply
from seaskin.instruments.description import Instrument
from seaskin.instruments.records import Record
from seaskin.physics.arrays import Array
from seaskin.simulator.coverage import survey
from seaskin.simulator.scenario import Scenario
from seaskin.simulator.seeds import Seeds
from seaskin.simulator.sensors.mirror_turns import Turn, Turns
from seaskin.simulator.sensors.registry import SENSORS
from seaskin.simulator.spacecraft import Process, Spacecraft
from seaskin.simulator.unit import Unit
from seaskin.simulator.world.earth import Earth
from seaskin.streams import stage

BLOCK_LINES = 32
_BLOCK_SAMPLES, _MOST_BLOCK_LINES = 2**16, 256
_TICK_S, _LATE_S = 0.01, 0.05  # of real time

Batch = list[Turn | Record]  # in the order of sending


@dataclass(frozen=True, eq=False)
class Sent:
    """What `fly` yields: some records, and each instrument's truth, named as in `truth.nc`."""

    records: list[Record]
    truth: dict[str, dict[str, Array]]


class Flight:
    """`speed` is simulated seconds for each real one; 0 runs as fast as it can."""

    def __init__(
        self, scenario: Scenario, *, speed: float = 0.0, block_lines: int = BLOCK_LINES
    ) -> None:
        settings, seeds = scenario.settings, Seeds(scenario.settings.seed)
        self.scenario, self._block_lines = scenario, block_lines
        scene = seeds if settings.world.seed is None else Seeds(settings.world.seed)
        self.earth = Earth(settings.world, scene, settings.start, scenario.model, scenario.folder)
        self.files = survey(scenario, self.earth.files)
        self._sensors = {
            instrument.name: SENSORS[instrument.kind](
                instrument, scenario, self.earth, seeds.under(instrument.name)
            )
            for instrument in scenario.instruments
        }
        self.env = env = (
            simpy.rt.RealtimeEnvironment(factor=1 / speed, strict=False)
            if speed
            else simpy.Environment()
        )
        spacecraft, self._queue = Spacecraft(env, scenario, seeds), simpy.Store(env)
        self.units = [
            Unit(env, instrument, spacecraft, scenario, seeds.under(instrument.name), self._queue)
            for instrument in scenario.instruments
        ]
        self._released: deque[Batch] = deque()
        self._held: Batch = []
        self.made_s = 0.0  # by the simulated clock: when the last item of the latest batch was made
        env.process(spacecraft.run())
        if speed:
            env.process(self._tick(_TICK_S * speed))
        env.process(self._end_after(env.all_of([unit.start() for unit in self.units])))
        self._downlink = env.process(self._send())

    def batches(self, going_on: Callable[[], bool] = lambda: True) -> Iterator[Batch]:
        """Run the clock, and give each batch as the downlink releases it.

        `going_on` is called between events. It may call `command`, and ends the run with False.
        """
        if isinstance(self.env, simpy.rt.RealtimeEnvironment):
            self.env.sync()
        while self._downlink.is_alive and going_on():
            self.env.step()
            while self._released:
                yield self._released.popleft()

    def command(self, command: Command) -> None:
        """One for an instrument that is not here gets no answer."""
        for unit in self.units[:1] if command.instrument == MAIN else self.units:
            if command.instrument in (MAIN, unit.instrument.name):
                unit.controller.receive(command)

    def warm_up(self) -> None:
        """Make the first lines once, so that filling tables does not delay a paced run."""
        for unit in self.units:
            self._sensors[unit.instrument.name].render(unit.rehearsal())

    def render(self, batch: Batch) -> Sent:
        """Make the pixels. Safe to call from several threads."""
        scans, truth, kinds = {}, {}, self.scenario.fault_names
        for name, sensor in self._sensors.items():
            if turns := [i for i in batch if isinstance(i, Turn) and i.instrument == name]:
                block = sensor.render(Turns(name, turns))
                scans[name], truth[name] = block.scans, block.truth
                if kinds:
                    bits = ({1 << kinds.index(e.fault.kind) for e in t.events} for t in turns)
                    truth[name]["faults"] = np.array([sum(each) for each in bits])
        records: list[Record] = []
        for name, items in groupby(batch, lambda i: i.instrument if isinstance(i, Turn) else ""):
            if name:
                count = len(list(items))
                records.append(scans[name][:count])
                scans[name] = scans[name][count:]
            else:
                records += [item for item in items if not isinstance(item, Turn)]
        return Sent(records, truth)

    def _tick(self, every_s: float) -> Process:
        """A real-time clock sleeps until its next event, and would hear no command meanwhile.

        Each tick also sends what has gathered, so a fast run renders many lines at once. A late
        run gathers on, or it would never get the blocks with which it catches up.
        """
        while True:
            yield self.env.timeout(every_s)
            if not self._is_late():
                self._release()

    def _is_late(self) -> bool:
        env = self.env
        if not isinstance(env, simpy.rt.RealtimeEnvironment):
            return False
        return bool(time.monotonic() - env.real_start - env.now * env.factor > _LATE_S)

    def _batch_size(self) -> int:
        """A block costs little more than a line, so a late real-time run catches up in blocks."""
        return BLOCK_LINES if self._is_late() else self._block_lines

    def _end_after(self, event: simpy.Event) -> Process:
        yield event
        yield self._queue.put(None)

    def _send(self) -> Process:
        while (item := (yield self._queue.get())) is not None:
            self._held.append(item)
            self.made_s = self.env.now
            if len(self._held) >= self._batch_size() or isinstance(item, Reply):
                self._release()
        self._release()

    def _release(self) -> None:
        if self._held:
            self._released.append(self._held)
            self._held = []


@stage
def render(batch: Batch, flight: Flight) -> Sent:
    """The mirror's turns, as counts and as their truth."""
    return flight.render(batch)


def quickest_lines(instrument: Instrument) -> int:
    """For a block that nobody waits for. Each has a fixed cost, so short lines need more."""
    return min(max(_BLOCK_SAMPLES // instrument.line_shape[1], BLOCK_LINES), _MOST_BLOCK_LINES)
