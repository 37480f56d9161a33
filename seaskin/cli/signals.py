"""Ctrl-C and SIGTERM. A job that can end early is asked to; any other is unwound."""

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from seaskin.handlers import STOPS, handling


class Interrupted(BaseException):
    """Unwinds a job, so that it closes its ports and removes its temporary files."""

    def __init__(self, number: int) -> None:
        super().__init__(f"stopped by {signal.Signals(number).name} before the job was done.")
        self.exit_status = 128 + number


def interruptible() -> AbstractContextManager[None]:
    def interrupt(number: int, _frame: object) -> None:
        raise Interrupted(number)

    return handling(STOPS, interrupt)


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """The first signal sets the event; a second gives up on the job."""
    stop = threading.Event()

    def ask(number: int, _frame: object) -> None:
        if stop.is_set():
            raise Interrupted(number)
        # The code that this handler interrupts may hold the event's lock.
        threading.Thread(target=stop.set).start()

    with handling(STOPS, ask):
        yield stop
