"""A Julabo bath and a radiometer that looks into it, each on a pty.

Written from the makers' protocols and Planck's law, and imports nothing from seaskin, so that a
mistake in seaskin is not repeated here.
"""

import binascii
import math
import os
import random
import select
import struct
import threading
import time
import tty

import numpy as np

ZERO_C_K = 273.15
C2_UM_K = 14387.77
BAND_UM = np.linspace(8.0, 14.0, 601)
TABLE_K = np.arange(230.0, 380.0, 0.05)
TABLE_RADIANCE = np.trapezoid(BAND_UM**-5 / np.expm1(C2_UM_K / np.outer(TABLE_K, BAND_UM)), BAND_UM)

DESCRIPTION = """\
name = "my-radiometer"
band_um = [8.0, 14.0]

[line]
baud = 115200
bytes = "8N1"

[frame]
kind = "sync"
sync = "AA 55"
length = 12
check = { kind = "crc-16/xmodem", from = 2, order = "big" }

[[fields]]
name = "target"
at = 4
type = "i16le"
scale = 0.01
unit = "degC"
means = "brightness-temperature"
"""


def apparent_k(source_k, emissivity, room_k):
    """Return the brightness temperature of a grey source that reflects the room."""
    source, room = np.interp([source_k, room_k], TABLE_K, TABLE_RADIANCE)
    return float(np.interp(emissivity * source + (1 - emissivity) * room, TABLE_RADIANCE, TABLE_K))


def frame(count, target_c):
    body = struct.pack("<Hh4x", count % 65536, round(target_c * 100))
    return b"\xaa\x55" + body + struct.pack(">H", binascii.crc_hqx(body, 0))


class Wire:
    """The far end of a pty. It keeps what it is sent in `received`, and on its own is silent."""

    period_s = 0.01

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.received = b""
        self._changed = threading.Condition()
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.unplug()
        os.close(self._slave)

    def unplug(self):
        self._unplugged.set()
        self._thread.join()

    def wait_until(self, condition, within_s=60):
        with self._changed:
            assert self._changed.wait_for(condition, within_s), (
                f"it was last sent {self.received[-200:]}"
            )

    def hear(self, data):
        pass

    def tick(self):
        pass

    def send(self, data):
        try:
            os.write(self._master, data)
        except BlockingIOError:  # A UART does not wait for a listener.
            return

    def _run(self):
        due_s = time.monotonic()
        while True:
            readable = select.select([self._master], [], [], max(0, due_s - time.monotonic()))[0]
            with self._changed:
                if readable:
                    data = os.read(self._master, 4096)
                    self.received += data
                    self.hear(data)
                elif self._unplugged.is_set():
                    break
                if time.monotonic() >= due_s:
                    due_s = time.monotonic() + self.period_s
                    self.tick()
                self._changed.notify_all()
        os.close(self._master)


class Replay(Wire):
    """Sends recorded lines, round and round."""

    def __init__(self, lines):
        super().__init__()
        self._lines, self._count = lines, 0

    def tick(self):
        self.send(self._lines[self._count % len(self._lines)])
        self._count += 1


class Bath(Wire):
    """It ramps to a little off its set point. Above `trouble_above_c` it oscillates or sticks."""

    def __init__(
        self, *, ramp_k_s=40.0, miss_k=0.04, noise_k=0.002, trouble=None, trouble_above_c=-math.inf
    ):
        super().__init__()
        self.ramp_k_s, self.miss_k, self.noise_k = ramp_k_s, miss_k, noise_k
        self.trouble, self.trouble_above_c = trouble, trouble_above_c
        self.set_point_c = self.true_c = self._mean_c = 22.0
        self.set_points_c = []
        self.running = False
        self._pending = b""
        self._then_s = time.monotonic()
        self._random = random.Random(1)

    def tick(self):
        now_s = time.monotonic()
        step_k, self._then_s = self.ramp_k_s * (now_s - self._then_s), now_s
        trouble = self.trouble if self.set_point_c > self.trouble_above_c else None
        if self.running and trouble != "stuck":
            self._mean_c += min(step_k, max(-step_k, self.set_point_c + self.miss_k - self._mean_c))
        self.true_c = self._mean_c + (0.5 * math.sin(3 * now_s) if trouble == "oscillating" else 0)

    def hear(self, data):
        *commands, self._pending = (self._pending + data).split(b"\r")
        for command in commands:
            reply = self._obey(*command.decode("latin-1").lower().split() or [""])
            if reply:
                self.send(reply.encode() + b"\r\n")

    def _obey(self, word, value=None, *_):
        if word == "out_sp_00":
            self.set_point_c = float(value)
            self.set_points_c.append(self.set_point_c)
        elif word == "out_mode_05":
            self.running = value == "1"
        return {
            "version": "JULABO MOCK VERSION 1.0",
            "status": "03 REMOTE START" if self.running else "02 REMOTE STOP",
            "in_pv_00": f"{self.true_c + self._random.gauss(0, self.noise_k):.2f}",
            "in_sp_00": f"{self.set_point_c:.2f}",
            "in_mode_05": str(int(self.running)),
        }.get(word)


class Radiometer(Wire):
    """Streams what it sees of `source.true_c`. Gain and curve turn about 20 C."""

    def __init__(
        self,
        source,
        *,
        emissivity=0.95,
        room_k=295.0,
        offset_k=0.0,
        gain=1.0,
        curve_per_k=0.0,
        noise_k=0.03,
        drift_k_s=0.0,
        optics=True,
        counter_step=1,
    ):
        super().__init__()
        self.source, self.emissivity, self.room_k = source, emissivity, room_k
        self.offset_k, self.gain, self.curve_per_k = offset_k, gain, curve_per_k
        self.noise_k, self.drift_k_s, self.optics = noise_k, drift_k_s, optics
        self._count, self._counter_step = 0, counter_step
        self._started_s = time.monotonic()
        self._random = random.Random(2)

    def tick(self):
        seen_k = apparent_k(self.source.true_c + ZERO_C_K, self.emissivity, self.room_k)
        above_k = (seen_k if self.optics else self.room_k) - ZERO_C_K - 20
        reading_c = 20 + self.gain * above_k + self.curve_per_k * above_k**2 + self.offset_k
        reading_c += self.drift_k_s * (time.monotonic() - self._started_s) + self._random.gauss(
            0, self.noise_k
        )
        self.send(frame(self._count, reading_c))
        self._count += self._counter_step
