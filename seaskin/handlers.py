"""Signal handlers that hold for a while."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

STOPS = signal.SIGINT, signal.SIGTERM
HANG_UP = getattr(signal, "SIGHUP", signal.SIGTERM)  # Windows has none


@contextmanager
def handling(
    numbers: Iterable[int], handler: Callable[[int, FrameType | None], None] | signal.Handlers
) -> Iterator[None]:
    """Only the main thread hears signals, so on another this does nothing."""
    with ExitStack() as stack:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            stack.callback(signal.signal, number, signal.getsignal(number))
            signal.signal(number, handler)
        yield
