"""Bytes from a file, a pipe or a port, behind one interface."""

import math
import os
import select
import stat
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain
from typing import BinaryIO, Literal

from seaskin.drivers.ports.opening import is_port, open_port
from seaskin.drivers.ports.port import CHUNK_BYTES, POLL_S, PortClosed
from seaskin.drivers.ports.reconnecting import Reconnecting
from seaskin.drivers.recording import MAGIC, Chunk, Direction, RecordingReader
from seaskin.errors import InputError, LinkError, warn
from seaskin.files import MemoryFile
from seaskin.packing import CutShortError, Stored, Unpacker, split_member, stored_in

Ending = Literal["end", "closed", "silent", "noise", "stopped"]
DEFAULT_TIMEOUT_S = 10.0
_HEAD_BYTES = 1 << 14
_LAST_READS_S = 0.1  # after a stop, for what is waiting in the system's buffers


class Source:
    """A stream that is read once.

    `position_bytes` and `size_bytes` count bytes as stored, before any unpacking. `ended` says why
    `chunks` finished, and means nothing before then. Each of `on_poll` is called before every
    read, which on a live source is many times a second, however silent it is.
    """

    def __init__(
        self,
        name: str,
        read: Callable[[], bytes | None],  # b"" for nothing yet, None at the end
        *,
        size_bytes: int | None = None,
        live: bool,
        is_port: bool,
        reconnections: Callable[[], int] = lambda: 0,
        baud: float,
        timeout_s: float,
        stop: threading.Event | None,
    ) -> None:
        self.name, self.baud = name, baud
        self.live = live
        self.size_bytes = size_bytes
        self.position_bytes = 0
        self.is_slow_to_unpack = False
        self.head = b""  # the first bytes, to show if they hold no frame
        self._is_recording = False  # then `head` is of what the device sent
        self.ended: Ending = "end"
        self._read = read
        self.is_port = is_port
        self.reconnections = reconnections
        self.timeout_s = timeout_s
        self.on_poll: list[Callable[[], None]] = []
        self._stop = stop or threading.Event()
        self._ending = False

    def chunks(self) -> Iterator[bytes]:
        """The bytes in order, in pieces that are never empty; of a recording, those received."""
        return filter(None, self.reads())

    def reads(self) -> Iterator[bytes]:
        """As `chunks`, but with b"" many times a second while a live source is silent."""
        recorded, pieces = (False, self._stored()) if self.is_port else peek(self.contents(), MAGIC)
        if not recorded:
            yield from pieces
            return
        for batch in self._batches(pieces):
            # A port's reads are small, and decoders are faster with large ones.
            if data := b"".join(c.data for c in batch if c.direction == Direction.RECEIVED):
                yield data

    def timed(self) -> Iterator[Chunk]:
        """As `reads`, in both directions, and with times: a recording's, now if live, else NaN."""
        recorded, pieces = (False, self._stored()) if self.is_port else peek(self.contents(), MAGIC)
        if recorded:
            return self.recorded(pieces)
        return (
            Chunk(time.time() if self.is_port else math.nan, Direction.RECEIVED, p) for p in pieces
        )

    def contents(self) -> Iterator[bytes]:
        """A file's or pipe's bytes, unpacked but otherwise as they are."""
        unpacker, has_given = Unpacker(self._stored(), self.name), False
        try:
            for piece in unpacker:
                has_given, self.is_slow_to_unpack = True, unpacker.is_slow
                if not self._is_recording:
                    self.head += piece[: _HEAD_BYTES - len(self.head)]
                yield piece
                if unpacker.kinds and (self._stop.is_set() or self._ending):
                    self.ended = self.ended if self._ending else "stopped"
                    return
        except CutShortError:
            if self.ended != "stopped" and not self._ending:
                if not has_given:
                    raise
                cut = f"the {unpacker.kinds[0]} data is cut short"
                warn(f"{self.name}: {cut}. What came before the cut is used.")
        for note in unpacker.notes:
            warn(f"{self.name}: {note}")

    def recorded(self, contents: Iterable[bytes]) -> Iterator[Chunk]:
        """A recording's chunks, in both directions."""
        return chain.from_iterable(self._batches(contents))

    def resemblance(self) -> str:
        """Sentences to follow an error, when it gave bytes but no frame."""
        from seaskin.drivers.devices.recognition import device_like, resemblance
        from seaskin.readers.products.netcdf import SIGNATURES

        if self.head.startswith(SIGNATURES):
            return " It is a netCDF file: `seaskin inspect` says what it holds, and what reads it."
        return f" {resemblance(self.head)}" if self.live or device_like(self.head) else ""

    def end(self, why: Ending) -> None:
        """Read no more."""
        self.ended, self._ending = why, True

    def _batches(self, contents: Iterable[bytes]) -> Iterator[list[Chunk]]:
        reader = RecordingReader(self.name)
        self.head, self._is_recording = b"", True
        for piece in contents:
            yield self._noted(reader.feed(piece))
            if reader.damaged:
                self.end("closed")
                return
        if self.ended != "stopped":
            yield self._noted(reader.finish())

    def _noted(self, batch: list[Chunk]) -> list[Chunk]:
        if room := _HEAD_BYTES - len(self.head):
            self.head += b"".join(c.data for c in batch if c.direction == Direction.RECEIVED)[:room]
        return batch

    def _stored(self) -> Iterator[bytes]:
        heard_at = time.monotonic()
        while not self._stop.is_set():
            for call in self.on_poll:
                call()
            if self._ending:
                return
            try:
                chunk = self._read()
            except PortClosed as error:
                self.ended = "closed"
                if self.position_bytes:
                    return
                raise LinkError(f"no bytes from {self.name}: the other end closed.") from error
            except OSError as error:
                raise InputError(f"{self.name}: cannot be read: {error.strerror}.") from error
            if chunk is None:
                return
            if chunk:
                self.position_bytes += len(chunk)
                if self.is_port:
                    self.head += chunk[: _HEAD_BYTES - len(self.head)]
                yield chunk
                heard_at = time.monotonic()  # The consumer's time is not the device's silence.
            elif time.monotonic() - heard_at >= self.timeout_s:
                self.ended = "silent"
                if self.position_bytes:
                    return
                raise LinkError(
                    f"no bytes from {self.name} in {self.timeout_s:g} s. "
                    "Check that the other end is connected and sending, or allow it longer."
                )
            else:
                yield b""
        self.ended = "stopped"
        deadline = time.monotonic() + _LAST_READS_S
        with suppress(PortClosed, OSError):
            while self.live and time.monotonic() < deadline and (chunk := self._read()):
                self.position_bytes += len(chunk)
                yield chunk


def peek(pieces: Iterator[bytes], magic: bytes) -> tuple[bool, Iterator[bytes]]:
    """Whether a stream starts with `magic`, and the whole stream."""
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= len(magic) or not magic.startswith(head):
            break
    return head.startswith(magic), chain([head] if head else [], pieces)


def read_recording(name: str | os.PathLike[str]) -> Iterator[Chunk]:
    """Yield the timed chunks of a recording, compressed or not, in both directions."""
    with open_source(name) as source:
        yield from source.recorded(source.contents())


@contextmanager
def open_source(
    name: str | os.PathLike[str] | MemoryFile | BinaryIO,
    baud: float = 115200,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    stop: threading.Event | None = None,
    *,
    reconnect: bool = False,
) -> Iterator[Source]:
    """Open a file, packed or not, "-" for standard input, a FIFO, a port or an open stream.

    A port or pipe ends after `timeout_s` of silence. Setting `stop` ends any source. With
    `reconnect`, a port that closes is opened again, and is silent meanwhile.
    """
    name = os.fspath(name) if isinstance(name, os.PathLike) else name
    if not timeout_s > 0:
        raise InputError(f"{name}: the timeout is {timeout_s:g} s. Give one above 0.")
    source = partial(Source, baud=baud, timeout_s=timeout_s, stop=stop)
    if not isinstance(name, str):
        stream = name.open() if isinstance(name, MemoryFile) else name
        label = label if isinstance(label := getattr(name, "name", None), str) else "<telemetry>"
        pieces, size_bytes, member = _stored_in(stream, label)
        yield source(
            f"{label}/{member}" if member else label,
            partial(next, pieces, None),
            size_bytes=size_bytes or (len(name.data) if isinstance(name, MemoryFile) else None),
            live=False,
            is_port=False,
        )
        return
    if name != "-" and is_port(name):
        source = partial(source, live=True, is_port=True)
        if reconnect:
            with closing(Reconnecting(name, baud)) as link:
                yield source(link.name, link.read, reconnections=lambda: link.reconnections)
            return
        with open_port(name, baud) as port:
            yield source(port.name, partial(port.read, POLL_S))
        return
    file, member = split_member(name)
    with _open_stream(str(file) if member else name) as stream:
        try:
            status = os.fstat(stream.fileno())
        except OSError:  # Standard input has been replaced by an object in memory.
            status = None
        live = status is not None and not stat.S_ISREG(status.st_mode)
        label, source = "standard input" if name == "-" else name, partial(source, is_port=False)
        if live:
            yield source(label, partial(_read_pipe, stream), live=True)
            return
        pieces, size_bytes, member = _stored_in(stream, label, member)
        if member and name != "-":  # its name may be all that tells the year
            label = f"{file}/{member}"
        size_bytes = size_bytes or (status.st_size if status else None)
        yield source(label, partial(next, pieces, None), size_bytes=size_bytes, live=False)


def _stored_in(stream: BinaryIO, label: str, member: str = "") -> Stored:
    try:
        return stored_in(stream, label, member)
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror or error}.") from error


@contextmanager
def _open_stream(name: str) -> Iterator[BinaryIO]:
    if name == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input: nothing is piped in. Pipe a stream, or name a file.")
        yield sys.stdin.buffer
        return
    try:
        # A blocking open of a FIFO would wait for ever for a writer.
        stream = open(name, "rb", opener=_open_at_once)  # noqa: SIM115
    except IsADirectoryError as error:
        raise InputError(f"{name}: this is a folder. Name the telemetry file in it.") from error
    except FileNotFoundError as error:
        raise InputError(f"{name}: no such file. Check the name.") from error
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}.") from error
    with stream:
        yield stream


def _open_at_once(path: str, flags: int) -> int:
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))


def _read_pipe(stream: BinaryIO) -> bytes | None:
    if os.name == "posix" and not select.select([stream], [], [], POLL_S)[0]:
        return b""
    try:
        return os.read(stream.fileno(), CHUNK_BYTES) or None
    except BlockingIOError:
        return b""
