"""Compresses whole chunks itself, and puts them straight into a netCDF4 file.

ISA-L's deflate is several times as fast as the zlib inside netCDF, and any reader can undo it.
netCDF has no call for a chunk that is compressed already, so the file is opened as plain HDF5.
"""

import struct
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import h5py
import numpy as np
from isal import isal_zlib

from seaskin.physics.arrays import Array
from seaskin.streams import thread_count

_ZLIB_HEADER, _MOST_KEPT = b"\x78\x01", 0xFFFF  # bytes in one stored block (RFC 1951)
_WAITING = 40  # chunks: about two of each variable


class ChunkWriter:
    """For variables that netCDF made, plain or deflated, on an unlimited axis of lines.

    Other threads compress, but chunks enter the file in a fixed order, so its bytes never vary.
    """

    def __init__(self, path: Path) -> None:
        self._file = h5py.File(path, "r+", rdcc_nbytes=0)
        self._variables = {
            name: (each, each.shape, each.chunks, each.compression, each.shuffle)
            for name, each in self._file.items()
        }
        self._held: dict[str, tuple[int, Array]] = {}
        self._pool = ThreadPoolExecutor(thread_count()) if thread_count() > 1 else None
        self._waiting = deque[tuple[h5py.Dataset, tuple[int, ...], Future[bytes]]]()

    def put(self, name: str, first_line: int, values: Array) -> None:
        """Lines follow one another, and must not be changed afterwards.

        Less than a chunk is held, or it would be compressed anew.
        """
        if name in self._held:
            first_line, before = self._held.pop(name)
            values = np.concatenate([before, values])
        chunk_lines = self._variables[name][2][-values.ndim]
        while len(values) >= (count := chunk_lines - first_line % chunk_lines):
            self._store(name, first_line, values[:count])
            first_line, values = first_line + count, values[count:]
        if len(values):
            self._held[name] = first_line, values

    def _store(self, name: str, first_line: int, values: Array) -> None:
        stored, shape, chunks, deflated, shuffled = self._variables[name]
        axis, end = len(shape) - values.ndim, first_line + len(values)
        lead = (0,) * axis
        stored.id.set_extent((*shape[:axis], end, *shape[axis + 1 :]))
        if chunks[axis + 1 :] != values.shape[1:] or first_line % chunks[axis]:
            stored[(*lead, slice(first_line, end))] = values
            return
        if len(values) < chunks[axis]:  # the last
            values = np.concatenate(
                [values, np.zeros_like(values, shape=chunks[axis:])[len(values) :]]
            )
        corner = (*lead, first_line, *(0,) * (values.ndim - 1))
        values = np.ascontiguousarray(values)
        if not deflated:
            stored.id.write_direct_chunk(corner, values.data)
            return
        self._waiting.append((stored, corner, self._started(values, shuffled)))
        self._write_waiting(leaving=_WAITING)

    def _started(self, values: Array, shuffled: bool) -> Future[bytes]:
        if self._pool:
            return self._pool.submit(_filtered, values, shuffled)
        (done := Future[bytes]()).set_result(_filtered(values, shuffled))
        return done

    def _write_waiting(self, leaving: int) -> None:
        while len(self._waiting) > leaving:
            stored, corner, data = self._waiting.popleft()
            stored.id.write_direct_chunk(corner, data.result())

    def close(self) -> None:
        with self._file, self._pool or nullcontext():
            for name, (first_line, values) in self._held.items():
                self._store(name, first_line, values)
            self._write_waiting(leaving=0)


def _filtered(values: Array, shuffled: bool) -> bytes:
    if not shuffled or values.itemsize == 1:
        return _deflated(values.ravel().view(np.uint8).data)
    words = values.ravel().view(f"<u{values.itemsize}")
    planes = np.empty((values.itemsize, len(words)), np.uint8)
    for byte, plane in enumerate(planes):  # twice as quick as a transposition
        np.copyto(plane, words >> 8 * byte if byte else words, casting="unsafe")
    # A float's lowest byte is noise, unless the value is missing. Trying to deflate it is slow.
    noisy = int(values.dtype.kind == "f" and np.count_nonzero(planes[0]) > 0.98 * len(words))
    return _deflated(planes[noisy:].ravel().data, planes[:noisy].ravel().data)


def _deflated(data: memoryview, kept: memoryview | bytes = b"") -> bytes:
    """A zlib stream (RFC 1950) of the bytes that are `kept` as they are, and then the `data`."""
    parts: list[memoryview | bytes] = [_ZLIB_HEADER]
    for start in range(0, len(kept), _MOST_KEPT):
        piece = kept[start : start + _MOST_KEPT]
        parts += struct.pack("<BHH", 0, len(piece), _MOST_KEPT - len(piece)), piece
    # In one call, about one chunk in 30,000 comes out in other bytes from run to run, as ISA-L's
    # start depends on where its state lies in memory. Sending the first bytes apart prevents that.
    engine = isal_zlib.compressobj(1, wbits=-isal_zlib.MAX_WBITS)
    parts += engine.compress(data[:4]), engine.flush(isal_zlib.Z_SYNC_FLUSH)
    parts += engine.compress(data[4:]), engine.flush()
    return b"".join([*parts, isal_zlib.adler32(data, isal_zlib.adler32(kept)).to_bytes(4)])
