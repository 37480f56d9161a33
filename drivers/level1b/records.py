"""A line's record (NOAA KLM User's Guide, §8.3.1; POD Guide, §3), and the counts in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from seaskin.drivers.hrpt import frames
from seaskin.instruments.gac import GAC_PERIOD_S, GAC_PIXELS
from seaskin.physics.arrays import Array
from seaskin.physics.tie_points import TIES

Order = Literal["<", ">"]

FRAME_WORDS = 103  # a record keeps this much of the HRPT frame: all that lies before the TIP's data
MARK_BYTES = 40  # at the end of a KLM record, where the format has zeros
_SHIFTS = 20, 10, 0
# By family and pixels: a record's bytes, with three counts packed in 32 bits, and with one in 16.
_SIZES = {
    ("POD", GAC_PIXELS): (3220, 4540),
    ("POD", frames.PIXELS): (14800, 20928),
    ("KLM", GAC_PIXELS): (4608, 5632),
    ("KLM", frames.PIXELS): (15872, 22528),
}


@dataclass(frozen=True)
class Quality:
    """Masks of a line's quality bits."""

    useless: int  # marked fatal, or a test pattern
    unreliable: int  # a resync, a loss of bit sync, a bit slip, or too little to calibrate with
    unlocated: int
    after_gap: int = 1 << 29


_QUALITY = {
    "POD": Quality(1 << 31 | 1 << 24, 1 << 28 | 1 << 23 | 1 << 19 | 1 << 27, 1 << 26),
    "KLM": Quality(1 << 31 | 1 << 0, 1 << 1 | 1 << 24 | 1 << 20 | 1 << 28, 1 << 27),
}


def fields_at(size_bytes: int, order: Order, **fields: tuple[int, Any]) -> "np.dtype[np.void]":
    """A structure of which only some fields, each given as its offset and type, are named."""
    offsets, formats = zip(*fields.values(), strict=True)
    layout: Any = {"names": list(fields), "formats": formats, "offsets": offsets}
    structure: np.dtype[np.void] = np.dtype(layout | {"itemsize": size_bytes})
    return structure.newbyteorder(order)


@dataclass(frozen=True)
class Layout:
    family: Literal["POD", "KLM"]
    pixels: int
    packed: bool = True
    order: Order = ">"

    @property
    def size_bytes(self) -> int:
        return _SIZES[self.family, self.pixels][not self.packed]

    @property
    def period_s(self) -> float:
        return GAC_PERIOD_S if self.pixels == GAC_PIXELS else 1 / frames.LINES_PER_S

    @property
    def quality(self) -> Quality:
        return _QUALITY[self.family]

    @cached_property
    def dtype(self) -> "np.dtype[np.void]":
        counts = frames.CHANNELS * self.pixels
        scene = ("u4", -(-counts // 3)) if self.packed else ("u2", counts)
        if self.family == "POD":
            return fields_at(
                self.size_bytes, self.order,
                number=(0, "u2"), time=(2, "3u2"), quality=(8, "u4"),
                ties=(104, ("i2", (TIES, 2))), frame=(308, "35u4"), scene=(448, scene),
            )  # fmt: skip
        return fields_at(
            self.size_bytes, self.order,
            number=(0, "u2"), year=(2, "u2"), day=(4, "u2"), ms=(8, "u4"), state=(12, "u2"),
            quality=(24, "u4"), solar=(48, "(3,3,5)i4"), thermal=(228, "(3,2,3)i4"),
            altitude=(326, "u2"), angles=(328, ("i2", (TIES, 3))), ties=(640, ("i4", (TIES, 2))),
            frame=(1056, ("u2", FRAME_WORDS)), scene=(1264, scene),
            mark=(self.size_bytes - MARK_BYTES, f"S{MARK_BYTES}"),
        )  # fmt: skip

    def time_s(self, records: Array) -> Array:
        """NaN where a record holds no possible time."""
        if self.family == "POD":
            return pod_time_s(records["time"])
        return time_of(records["year"], records["day"], records["ms"])

    def put_time(self, records: Array, time_s: Array) -> None:
        year, day, ms = frames.date_of(time_s)
        if self.family == "POD":
            records["time"] = np.stack([year % 100 << 9 | day, ms >> 16, ms & 0xFFFF], axis=1)
        else:
            records["year"], records["day"], records["ms"] = year, day, ms

    def ties_deg(self, records: Array) -> Array:
        """[line, tie, (latitude, longitude)]; NaN where a line says that it has none."""
        ties_deg = records["ties"] / (128 if self.family == "POD" else 1e4)
        ties_deg[records["quality"] & self.quality.unlocated > 0] = np.nan
        return np.asarray(ties_deg)

    def frame_words(self, records: Array) -> Array:
        words = _unpacked(records["frame"]) if self.family == "POD" else records["frame"]
        return np.asarray(words.astype(np.uint16) & frames.WORD_MASK)

    def put_frame_words(self, records: Array, words: Array) -> None:
        records["frame"] = _packed(words) if self.family == "POD" else words

    def scene(self, records: Array) -> Array:
        """[line, channel, pixel]."""
        stored = records["scene"]
        words = _unpacked(stored) if self.packed else stored.astype(np.uint16) & frames.WORD_MASK
        by_pixel = words[:, : frames.CHANNELS * self.pixels].reshape(len(words), self.pixels, -1)
        return np.ascontiguousarray(by_pixel.swapaxes(1, 2))

    def put_scene(self, records: Array, counts: Array) -> None:
        words = counts.swapaxes(1, 2).reshape(len(counts), -1)
        records["scene"] = _packed(words) if self.packed else words


def time_of(year: Array, day: Array, ms: Array) -> Array:
    year, day = year.astype(np.int64), day.astype(np.int64)
    days = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64) + day - 1
    possible = (year >= 1978) & (year < 2100) & (day >= 1) & (day <= 366) & (ms < frames.DAY_MS)
    return np.where(possible, (days * frames.DAY_MS + ms) / 1000, np.nan)


def pod_time_s(code: Array) -> Array:
    """From [..., 3] words: the year in two digits and the day, and then the millisecond."""
    date, high, low = np.moveaxis(code.astype(np.int64), -1, 0)
    year = np.where(date >> 9 > 75, 1900, 2000) + (date >> 9)
    return time_of(year, date & 511, (high & 2047) << 16 | low)


def _unpacked(stored: Array) -> Array:
    native = stored.astype(np.uint32)
    words = np.empty((len(stored), 3 * stored.shape[1]), np.uint16)
    for place, shift in enumerate(_SHIFTS):
        words[:, place::3] = native >> shift
    words &= frames.WORD_MASK
    return words


def _packed(words: Array) -> Array:
    whole = np.pad(words.astype(np.uint32), ((0, 0), (0, -words.shape[1] % 3)))
    return np.asarray(sum(whole[:, place::3] << shift for place, shift in enumerate(_SHIFTS)))
