"""How far into a file the first frame is sought, so that a huge file of another kind is refused.

A station may start to record long before the satellite rises. So past the first few megabytes the
stream is held back and only sampled, which is quick. If a sample has a frame, all is read as usual.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator

from seaskin.drivers.formats import StreamDecoder
from seaskin.drivers.sources import DEFAULT_TIMEOUT_S, Source
from seaskin.errors import InputError

SEARCH_LIMIT_BYTES = 250_000_000  # half an hour of HRPT
SLOW_SEARCH_LIMIT_BYTES = 24_000_000  # bzip2 and LZMA unpack noise at under 20 MB a second
_THOROUGH_BYTES = 4_000_000
_SMALL_FILE_BYTES = 16_000_000  # which is searched throughout
_STRIDE_BYTES = 4_000_000
_SAMPLE_BYTES = 132_000  # two of the longest packets, so that one is whole
_VARIABLE = "SEASKIN_SEARCH_MB"


def asked_bytes() -> float | None:
    """The user's own limit, up to which every byte is searched."""
    if not (text := os.environ.get(_VARIABLE, "").strip()):
        return None
    try:
        size_mb = float(text)
    except ValueError:
        size_mb = math.nan
    if not size_mb > 0:
        raise InputError(f'{_VARIABLE}: "{text}" is not a size. Give megabytes, such as 3000.')
    return size_mb * 1e6


def how_to_search_on(limit_bytes: float) -> str:
    return (
        f"The first frame is sought up to a limit of {limit_bytes / 1e6:,.6g} MB. If it comes "
        f"later, set {_VARIABLE} to the file's unpacked size in MB."
    )


def searched(
    source: Source, pieces: Iterator[bytes], is_found: Callable[[], object]
) -> Iterator[bytes]:
    """The same pieces; or an InputError, if their reader has found no frame and none is ahead."""
    asked, size_bytes = asked_bytes(), 0
    for piece in pieces:
        yield piece
        if (size_bytes := size_bytes + len(piece)) > (asked or _THOROUGH_BYTES):
            # A port has its timeout, and so has a pipe whose user is willing to wait.
            is_awaited = source.is_port or (source.live and source.timeout_s > DEFAULT_TIMEOUT_S)
            if not (is_awaited or is_found()):
                if asked:
                    raise _nothing(source, how_to_search_on(asked))
                held = _as_far_as_a_frame(source, pieces, size_bytes)
                while held:
                    yield held.popleft()
            break
    yield from pieces


def _as_far_as_a_frame(source: Source, pieces: Iterator[bytes], size_bytes: int) -> deque[bytes]:
    limit_bytes = SLOW_SEARCH_LIMIT_BYTES if source.is_slow_to_unpack else SEARCH_LIMIT_BYTES
    trial = StreamDecoder(source.name, dict, "any", year=2000)
    held, sample, sampled_at = deque[bytes](), b"", size_bytes
    thorough_bytes = 0
    for piece in filter(None, pieces):
        is_blank = (not held or thorough_bytes > 0) and piece == piece[:1] * len(piece)
        if is_blank and not held:  # silence costs no search, so what follows it is searched whole
            thorough_bytes = _THOROUGH_BYTES
        held.append(piece)
        size_bytes += len(piece)
        if thorough_bytes > 0 and not is_blank:
            thorough_bytes -= len(piece)
            if _has_frame(trial, piece):
                return held
            continue
        sample = (sample + piece[-_SAMPLE_BYTES:])[-_SAMPLE_BYTES:]
        if size_bytes >= min(sampled_at + _STRIDE_BYTES, limit_bytes):
            sampled_at = size_bytes
            if _has_frame(trial, sample):
                return held
            if size_bytes > limit_bytes:
                raise _nothing(source, how_to_search_on(limit_bytes))
    if size_bytes < _SMALL_FILE_BYTES or _has_frame(trial, sample):
        return held
    if source.ended != "end":  # the reader says why it ended
        return deque()
    raise _nothing(
        source,
        f"Past {_THOROUGH_BYTES / 1e6:g} MB it was only sampled. To search every byte, set "
        f"{_VARIABLE}={math.ceil(size_bytes / 1e6)}.",
    )


def _has_frame(trial: StreamDecoder, sample: bytes) -> bool:
    try:
        trial.feed(sample)
    except InputError:  # about a frame, which the real reader will explain
        return True
    return bool(trial.format)


def _nothing(source: Source, way_out: str) -> InputError:
    return InputError(
        f"{source.name}: no valid frame was found, so this seems to be a file of another kind. "
        f"Give HRPT, level 1b, CADU or packets. {way_out}{source.resemblance()}"
    )
