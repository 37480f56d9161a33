"""Starting a device that is a program, and making sure that it ends."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from types import FrameType

from seaskin.errors import LinkError
from seaskin.handlers import HANG_UP, STOPS, handling

PORT = "{port}"
_LOG_LIMIT_BYTES = 10_000_000
_GRACE_S = 3.0
_SET_DEATH_SIGNAL = 1
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


class MissingTool(LinkError):
    """A compiler or an emulator that the bench needs is not installed."""


class Program:
    """A child process. Its output goes to `log`, and it dies with its parent."""

    def __init__(self, words: list[str], folder: Path, log: Path) -> None:
        self.name, self._log = Path(words[0]).name, log
        try:
            self._process = subprocess.Popen(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
                preexec_fn=dying_with_parent(_KILL),
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise LinkError(f"{words[0]}: cannot be started: {reason}. Check the bench.") from None
        self._first_line: SimpleQueue[str] = SimpleQueue()
        self._copiers = [
            threading.Thread(target=self._copy, args=(name,), daemon=True)
            for name in ("stdout", "stderr")
        ]
        for copier in self._copiers:
            copier.start()

    def first_line(self, timeout_s: float) -> str:
        try:
            return self._first_line.get(timeout=timeout_s)
        except Empty:
            return ""

    def failure(self, wait_s: float = 0.0) -> LinkError | None:
        """If it has ended. Its port and its output close a moment before it has a status."""
        try:
            status = self._process.wait(wait_s)
        except subprocess.TimeoutExpired:
            return None
        for copier in self._copiers:
            copier.join(1)
        said = self._log.read_text(errors="replace").strip().splitlines()[-5:]
        return LinkError("\n".join([f"{self.name} ended with status {status}.", *said]))

    def stop(self) -> None:
        """With any processes that it started."""
        for how in (signal.SIGTERM, _KILL):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                getattr(os, "killpg", os.kill)(self._process.pid, how)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE_S)
        for copier in self._copiers:
            copier.join(_GRACE_S)

    def _copy(self, name: str) -> None:
        first = name == "stdout"
        with getattr(self._process, name) as stream, self._log.open("ab", buffering=0) as log:
            while line := stream.readline(4096):
                if first:
                    self._first_line.put(line.decode(errors="replace").strip())
                    first = False
                if log.tell() < _LOG_LIMIT_BYTES:
                    log.write(line)
        if first:
            self._first_line.put("")


def dying_with_parent(how: int) -> Callable[[], object] | None:
    """So that even SIGKILL of the harness leaves no emulator holding a port."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_SET_DEATH_SIGNAL, how)


def deaf_to_signals() -> contextlib.AbstractContextManager[None]:
    """For an ending that must not be cut short. Every step within needs a time limit."""
    return handling([*STOPS, HANG_UP], signal.SIG_IGN)


def interrupted_only_once() -> contextlib.AbstractContextManager[None]:
    """Otherwise a second signal could strike before the first one's ending has turned deaf."""
    earlier = {int(n): handler for n in STOPS if callable(handler := signal.getsignal(n))}
    heard: list[int] = []

    def handle(number: int, frame: FrameType | None) -> None:
        if not heard:
            heard.append(number)
            earlier[number](number, frame)
            heard.clear()  # it did not interrupt

    return handling(earlier, handle)
