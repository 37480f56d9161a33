"""Streams blocks of scan lines into a netCDF4 file in the layout of GHRSST L2P."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import netCDF4
import numpy as np
from isal import isal_zlib

from seaskin.errors import InputError
from seaskin.files import File, MemoryFile, as_file
from seaskin.physics.arrays import Array
from seaskin.writers.atomic import drafting
from seaskin.writers.ghrsst import Standard
from seaskin.writers.netcdf import GHRSST_EPOCH_S, HDF5_LOCK, close, create
from seaskin.writers.swath_attributes import Coverage, global_attributes
from seaskin.writers.swath_variables import TIME, WAVENUMBER, Variable, describe, sst_dtime_for

if TYPE_CHECKING:
    from seaskin.writers.chunks import ChunkWriter

_CHUNK_PIXELS = 2**17
_DIRECT_PIXELS = 100_000  # a shorter file is not worth the loading of more libraries
_LINE_CHUNK = 1024
_SPECTRUM_CHUNK = 32
HELD_BYTES = 80  # for each pixel in memory: as stored, and then as a Dataset of floats


@dataclass(frozen=True, eq=False)
class Packed:
    """A block as it will be stored."""

    lines: int
    arrays: dict[str, Array]
    coverage: Coverage


class SwathWriter:
    """Writes a product or a truth file, which appears only if the `with` block succeeds.

        with SwathWriter(path, 2048, {"instrument": "avhrr-noaa19"}, flags={"land": 2}) as out:
            out.append({"scan_time": time_s, "sea_surface_temperature": sst_k})

    `flags` names the masks of `l2p_flags`, and `fault_names` the bits of `faults`, lowest first.
    `span_s` is the planned duration, which gives a run cut short the layout of a whole one.
    `wavenumber_cm` is the second axis of `spectral_radiance`.
    A product has a `standard`. If that is to the letter, `path` is a folder until the end.
    Lines go out in whole chunks, so the file's bytes do not depend on the size of the blocks.
    """

    def __init__(
        self,
        path: File,
        pixels: int,
        attributes: Mapping[str, Any],
        compress: int = 1,
        *,
        flags: Mapping[str, int],
        fault_names: Sequence[str] = (),
        span_s: float | None = None,
        wavenumber_cm: Array | None = None,
        standard: Standard | None = None,
    ) -> None:
        if compress not in range(10):
            raise InputError(f"compress: {compress} is not a level. Choose from 0 (none) to 9.")
        self.path, self.pixels, self.lines = as_file(path), pixels, 0
        self._attributes = dict(attributes)
        self._compress, self._span_s = compress, span_s or 0.0
        self._wavenumber_cm = np.empty(0) if wavenumber_cm is None else wavenumber_cm
        self._bits = {
            "l2p_flags": dict(flags),
            "faults": {name: 1 << bit for bit, name in enumerate(fault_names)},
        }
        self._chunk_lines = min(max(_CHUNK_PIXELS // pixels, 1), _LINE_CHUNK)
        self._chunk: dict[str, Array] = {}
        self._written, self._streamed = 0, list[str]()
        self._direct: ChunkWriter | None = None  # has the file in place of netCDF, for a long run
        self._coverage = Coverage()
        self._standard, self._sst_crc32, self._name = standard, 0, ""
        self._to_the_letter = bool(standard and standard.to_the_letter)
        self._describe = cache(self._described)
        self._notes: dict[str, Mapping[str, Any]] = {}

    def __enter__(self) -> Self:
        self._context: AbstractContextManager[None] = self._open()
        self._context.__enter__()
        return self

    def __exit__(self, *failure: Any) -> None:
        self._context.__exit__(*failure)

    def set_attributes(self, attributes: Mapping[str, Any]) -> None:
        self._attributes |= attributes

    def annotate(self, notes: Mapping[str, Mapping[str, Any]]) -> None:
        """More attributes, by the name of their variable."""
        self._notes |= notes

    def append(self, block: Mapping[str, Array]) -> None:
        """Physical values by [line, pixel] or [line]. NaN, or an absent variable, is missing.

        The arrays must not be changed afterwards.
        """
        self.append_packed(self.pack(block))

    def pack(self, block: Mapping[str, Array]) -> Packed:
        """The arithmetic of `append`. It changes nothing, so any thread may call it."""
        lines = len(next(iter(block.values()), ()))
        arrays = {}
        for name, values in block.items():
            variable = self._describe(name)
            if np.shape(values) != (shape := self._shape(variable, lines)):
                raise ValueError(f"{name} has the shape {np.shape(values)}, not {shape}")
            arrays[name] = variable.pack(np.asarray(values))
        return Packed(lines, arrays, Coverage.of(arrays))

    def held_bytes(self, lines: float) -> float:
        """The memory that so many lines would take; none, on their way to a disk."""
        in_line = self.pixels * HELD_BYTES + 8 * len(self._wavenumber_cm)
        return lines * in_line * isinstance(self.path, MemoryFile)

    def append_packed(self, packed: Packed) -> None:
        self._coverage |= packed.coverage
        if self._standard and "sea_surface_temperature" in packed.arrays:
            sst = np.ascontiguousarray(packed.arrays["sea_surface_temperature"])
            self._sst_crc32 = isal_zlib.crc32(sst.data, self._sst_crc32)
        done = 0
        while done < packed.lines:
            held = self.lines - self._written
            count = min(packed.lines - done, self._chunk_lines - held)
            for name, values in packed.arrays.items():
                if count == self._chunk_lines:
                    self._chunk[name] = values[done : done + count]
                    continue
                if name not in self._chunk:
                    self._chunk[name] = self._blank(self._describe(name))
                self._chunk[name][held : held + count] = values[done : done + count]
            done += count
            self.lines += count
            if held + count == self._chunk_lines:
                with self._explaining_failure():
                    self._flush()

    @contextmanager
    def _open(self) -> Iterator[None]:
        with drafting(
            self.path, (lambda: self._name) if self._to_the_letter else None
        ) as temporary:
            with self._explaining_failure():
                self._file, self._temporary = create(temporary), temporary
            try:
                with self._explaining_failure():
                    for name, size in ("time", 1), ("nj", None), ("ni", self.pixels):
                        self._file.createDimension(name, size)
                    if len(self._wavenumber_cm):
                        self._file.createDimension("wavenumber", len(self._wavenumber_cm))
                        self._create("wavenumber", WAVENUMBER)[:] = self._wavenumber_cm
                yield
                with self._explaining_failure():
                    self._finish()
                    if self._direct:
                        self._direct.close()
                    else:
                        close(self._file, temporary)
            except BaseException:
                with HDF5_LOCK, suppress(OSError, RuntimeError):  # report the first failure
                    (self._direct or self._file).close()
                raise
        if self._to_the_letter:
            self.path = Path(str(self.path), self._name)

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            with HDF5_LOCK:
                yield
        except (OSError, RuntimeError) as error:
            # netCDF does not pass on the system's reason, and h5py buries it in its own details.
            number = re.search(r"errno = (\d+)", str(error))
            cause = os.strerror(int(number[1])) if number else error
            raise InputError(
                f"{self.path}: cannot be written ({cause}). "
                "Check that the disk has room, and that you may write there."
            ) from error

    def _described(self, name: str) -> Variable:
        variable = describe(name).with_bits(self._bits.get(name, {}))
        return self._standard.variable(name, variable) if self._standard else variable

    def _shape(self, variable: Variable, lines: int) -> tuple[int, ...]:
        if "wavenumber" in variable.dimensions:
            return lines, len(self._wavenumber_cm)
        return (lines, self.pixels) if "ni" in variable.dimensions else (lines,)

    def _blank(self, variable: Variable) -> Array:
        return np.full(self._shape(variable, self._chunk_lines), variable.missing, variable.dtype)

    def _create(self, name: str, variable: Variable) -> "netCDF4.Variable[Any]":
        chunk_lines = self._chunk_lines if "ni" in variable.dimensions else _LINE_CHUNK
        sizes = {"time": 1, "nj": chunk_lines, "ni": self.pixels}
        if "wavenumber" in variable.dimensions:
            sizes |= {"nj": _SPECTRUM_CHUNK, "wavenumber": len(self._wavenumber_cm)}
        options: dict[str, Any] = {
            "compression": "zlib" if self._compress else None,
            "complevel": self._compress,
            "chunksizes": [sizes[dimension] for dimension in variable.dimensions],
            "fill_value": None if variable.is_flag or name in sizes else variable.missing,
        }
        stored = self._file.createVariable(name, variable.dtype, variable.dimensions, **options)
        stored.set_var_chunk_cache(size=2**14, nelems=7)  # the default is many MB a variable
        stored.set_auto_maskandscale(False)
        stored.setncatts(variable.attributes())
        return stored

    def _put(self, name: str, first_line: int, values: Array) -> None:
        if self._direct:
            self._direct.put(name, first_line, values)
            return
        stored = self._file[name]
        lines = slice(first_line, first_line + len(values))
        stored[(0, lines) if stored.ndim == 3 else lines] = values

    def _flush(self) -> None:
        if self.lines == self._written:
            return
        for name in [name for name in self._chunk if name not in self._streamed]:
            self._use_netcdf()
            self._streamed.append(name)
            self._create(name, variable := self._describe(name))
            for line in range(0, self._written, self._chunk_lines):
                self._put(name, line, self._blank(variable))
        self._use_direct_chunks()
        for name in self._streamed:
            values = self._chunk[name] if name in self._chunk else self._blank(self._describe(name))
            self._put(name, self._written, values[: self.lines - self._written])
        self._written, self._chunk = self.lines, {}

    def _use_direct_chunks(self) -> None:
        is_long = self.lines * self.pixels >= _DIRECT_PIXELS
        if self._compress <= 1 and is_long and not self._direct and isinstance(self.path, Path):
            if not find_spec("h5py"):  # as on Python 3.15: netCDF then compresses, more slowly
                return
            from seaskin.writers.chunks import ChunkWriter

            self._file.close()
            self._direct = ChunkWriter(Path(str(self._temporary)))

    def _use_netcdf(self) -> None:
        if self._direct:
            self._direct.close()
            self._direct, self._file = None, netCDF4.Dataset(str(self._temporary), "a")
            self._file.set_auto_maskandscale(False)

    def _finish(self) -> None:
        self._flush()
        self._use_netcdf()
        start_s, end_s = np.floor(self._coverage.least[0]), self._coverage.greatest[0]
        after_s = self._create_times(start_s, end_s) if np.isfinite(start_s) else np.empty((0, 1))
        if {"lat", "lon"} <= self._file.variables.keys():
            for stored in self._file.variables.values():
                if stored.ndim == 3:
                    stored.setncattr("coordinates", "lon lat")
        for name, notes in self._notes.items():
            if name in self._file.variables:
                self._file[name].setncatts(notes)
        about = global_attributes(self._attributes, self._coverage)
        if self._standard:
            about = self._standard.completed(about, [self._sst_crc32, self._notes])
            # The input's checksum keeps two receptions of one pass from replacing one another.
            segregator = f"{about['algorithm'][:40]}_{about['input_crc32']}"
            self._name = self._standard.file_name(about, self._coverage.least[0], segregator)
        self._file.setncatts(about)
        self._use_direct_chunks()
        for line in range(0, len(after_s), self._chunk_lines):
            self._put(
                "sst_dtime", line, after_s[line : line + self._chunk_lines].repeat(self.pixels, 1)
            )

    def _create_times(self, start_s: float, end_s: float) -> Array:
        """Returns each line's `sst_dtime`.

        GHRSST's types hold nine hours, and dates until 2049. Past those they are changed.
        """
        reference_s = start_s - GHRSST_EPOCH_S
        time = TIME if abs(reference_s) < 2**31 else replace(TIME, dtype="f8")
        self._create("time", time)[0] = reference_s
        variable = sst_dtime_for(max(end_s - start_s, self._span_s))
        if variable.step != 1 and not self._to_the_letter:
            variable = replace(variable, dtype="f8", step=None)
        self._create("sst_dtime", variable)
        return variable.pack(self._file["scan_time"][:] - start_s)[:, None]
