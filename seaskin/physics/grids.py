"""Regular grids, and interpolation on them and along a scan line from a few of its samples."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from seaskin.deferred import MOST_ENTRIES, computed, deferred, is_deferred, look_up
from seaskin.physics.arrays import Array


def spanning(low: float, high: float, step: float) -> Array:
    """The multiples of `step` that just span an interval: two at the least."""
    first, last = np.floor(low / step), np.ceil(high / step)
    return np.arange(first, max(last, first + 1) + 1) * step


def bracket(nodes: Array, values: Array) -> tuple[Array, Array]:
    """The node below each value, and the way to the next. Values past the ends are held there."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(np.intp), len(nodes) - 2)
    return below, position - below


def bilinear(grid: Array, row: Array, column: Array) -> Array:
    """`grid[..., row, column]` at fractional indices, which must lie inside it."""
    height, width = grid.shape[-2:]
    flat, offsets = grid.reshape(*grid.shape[:-2], -1), (0, 1, width, width + 1)
    shape = (*grid.shape[:-2], *np.broadcast_shapes(row.shape, column.shape))
    if height * width <= MOST_ENTRIES and row.dtype == column.dtype == grid.dtype:
        row, column = (deferred(each.ravel()) for each in np.broadcast_arrays(row, column))
    top = np.minimum(np.floor(row), height - 2)
    left = np.minimum(np.floor(column), width - 2)
    down, across = row - top, column - left
    if not (is_deferred(down) and is_deferred(across)):
        index = top.astype(np.intp) * width + left.astype(np.intp)
        corners = (flat[..., offset:].take(index, axis=-1, mode="clip") for offset in offsets)
        return np.asarray(_between(corners, down, across)).reshape(shape)
    index = top * width + left
    planes = (
        _between((look_up(plane[offset:], index) for offset in offsets), down, across)
        for plane in flat.reshape(-1, height * width)
    )
    found = np.empty(shape, grid.dtype)
    computed(*planes, into=found.reshape(-1, len(index)))
    return found


def _between(corners: Iterable[Array], down: Array, across: Array) -> Array:
    upper, upper_right, lower, lower_right = corners
    upper += across * (upper_right - upper)
    lower += across * (lower_right - lower)
    upper += down * (lower - upper)
    return upper


@dataclass(frozen=True)
class TiePoints:
    """Every `step`th sample of a line, and the last. Smooth fields are computed only there."""

    samples: int
    step: int

    @classmethod
    def across(cls, samples: int) -> "TiePoints":
        return cls(samples, max(1, samples // 128))

    @cached_property
    def columns(self) -> Array:
        return np.append(np.arange(0, self.samples - 1, self.step), self.samples - 1)

    def nearest(self, values: Array) -> Array:
        """From tie points to every sample, unchanged."""
        ends = (self.columns[:-1] + self.columns[1:]) // 2 + 1
        return values.repeat(np.diff(ends, prepend=0, append=self.samples), axis=-1)

    def spread(self, values: Array) -> Array:
        """From tie points to every sample, linearly along the last axis, in float32."""
        values = values.astype(np.float32, copy=False)
        if self.step == 1:
            return values
        pairs = np.stack([values[..., :-1], np.diff(values, axis=-1)], axis=-1)
        full = np.empty((*values.shape[:-1], self.samples), np.float32)
        even = self.columns[-2]  # the last span has a length of its own
        # One product for each line, so that no result depends on the number of lines.
        spans = full[..., :even].reshape(*full.shape[:-1], even // self.step, self.step)
        np.matmul(pairs[..., :-1, :], _ramp(self.step)[:, :-1], out=spans)
        np.matmul(pairs[..., -1:, :], _ramp(self.samples - 1 - even), out=full[..., None, even:])
        return full


@cache
def _ramp(length: int) -> Array:
    """[2, sample]: the weights of a span's first value, and of its rise."""
    return np.array([np.ones(length + 1), np.linspace(0, 1, length + 1)], np.float32)
