"""One described device on the bench, served by a thread of its own.

It is read all the time, so that no reading is stale and no buffer fills. Commands run in that
thread too, so that Ctrl-C cannot cut one in half.
"""

import threading
import time
from collections import deque
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np

from seaskin.drivers.devices.client import DeviceClient
from seaskin.drivers.devices.exchanges import TEXT, Values
from seaskin.drivers.devices.listening import LISTEN_S
from seaskin.drivers.ports.port import POLL_S, Port
from seaskin.errors import LinkError
from seaskin.hil_tests.radiometer.parts import Part
from seaskin.physics.arrays import Array
from seaskin.report.evidence import printable

_KEPT_READINGS = 400_000


class Station:
    def __init__(self, part: Part, port: Port) -> None:
        """Returns once the device is known to be the one described. Raises LinkError."""
        self.part, self.port, settings = part, port, part.settings
        self._client = client = DeviceClient(part.described, port, baud=settings.baud)
        listen_s = min(LISTEN_S, settings.ready_within) if settings.port else POLL_S
        client.identify(listen_s, settings.ready_within, start=settings.start)
        client.decoder.gaps.pause()  # the first frames may have lain in a buffer
        self.counters, self.serial_number = client.decoder.counters, str(settings.serial_number)
        self.gaps = client.decoder.gaps
        identify, reply = part.described.commands.get("identify"), client.identity or {}
        self._note_serial_number(reply)
        self.identity = (
            printable(reply.get(TEXT, ""))[:200] if identify and not identify.fields else ""
        )
        self.patience_s = settings.ready_within + (p.every if (p := part.described.poll) else 0)
        self._readings = deque[tuple[float, float]](maxlen=_KEPT_READINGS)
        self._jobs = SimpleQueue[tuple[str, float | None, Future[Values]]]()
        self._changed, self._closing = threading.Condition(), threading.Event()
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._serve, name=part.role, daemon=True)
        self._thread.start()

    @property
    def step_k(self) -> float:
        """Its resolution."""
        field = self.part.field
        return float(np.ptp(field.in_kelvin(np.array([0, field.step])))) if field else 0.0

    @property
    def latest_k(self) -> float | None:
        with self._changed:
            return self._readings[-1][1] if self._readings else None

    def check(self) -> None:
        """Raises what broke its link, if anything has."""
        if self._failure:
            raise self._failure

    def command(self, name: str, value: float | None = None) -> Values:
        """One of its description's commands. Gives the fields of the reply."""
        self._jobs.put((name, value, done := Future[Values]()))
        while self._thread.is_alive() or done.done():
            with suppress(TimeoutError):
                return done.result(POLL_S)
        raise self._failure or LinkError(f"{self.port.name}: the port is closed.")

    def read_k(self, samples: int = 1) -> Array:
        """Its next readings."""
        since_s = latest_s = time.monotonic()
        values_k: list[float] = []
        while len(values_k) < samples:
            times_s, new_k = self.after(latest_s)
            latest_s, values_k = max(times_s[-1], since_s), values_k + new_k.tolist()
        return np.array(values_k[:samples])

    def after(self, since_s: float) -> tuple[Array, Array]:
        """Times, by `time.monotonic`, and readings. It waits until there is at least one."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._failure or (self._readings and self._readings[-1][0] > since_s),
                self.patience_s,
            )
            found = []
            for reading in reversed(self._readings):
                if reading[0] <= since_s:
                    break
                found.append(reading)
        self.check()
        if not found:
            counters = self.counters
            raise LinkError(
                f"{self.port.name}: no reading from the {self.part.role} in {self.patience_s:g} s, "
                f"after {counters.frames_good} good frames and {counters.frames_corrupt} damaged. "
                "Check its cable; or raise ready_within, if it is that slow."
            )
        times_s, values_k = np.array(found[::-1]).T
        return times_s, values_k

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _serve(self) -> None:
        try:
            while not self._closing.is_set():
                try:
                    name, value, done = self._jobs.get_nowait()
                except Empty:
                    self._take()
                    continue
                try:
                    done.set_result(self._client.run(name, value))
                except Exception as error:  # raised again in the caller's thread
                    done.set_exception(error)
                self._client.decoder.gaps.pause()  # a command may hold up its stream
        except Exception as error:  # likewise
            with self._changed:
                self._failure = error
                self._changed.notify_all()

    def _take(self) -> None:
        if not (block := self._client.read()) or not (field := self.part.field):
            return
        self._note_serial_number({name: values[0] for name, values in block.values.items()})
        middle = np.ravel_multi_index([n // 2 for n in field.axes or (1,)], field.axes or (1,))
        pixel = middle if (given := getattr(self.part.settings, "pixel", None)) is None else given
        values_k = field.in_kelvin(block.values[field.name].reshape(len(block), -1)[:, pixel])
        with self._changed:
            now_s = time.monotonic()
            self._readings.extend((now_s, k) for k in values_k[np.isfinite(values_k)].tolist())
            self._changed.notify_all()

    def _note_serial_number(self, values: Values) -> None:
        device = self.part.described
        for message in (*device.streamed, *device.commands.values()) * (not self.serial_number):
            for field in message.fields:
                if field.means == "serial-number" and field.name in values:
                    self.serial_number = printable(str(values[field.name])).removesuffix(".0")
