"""The last stage: blocks go into the product in order, and are counted."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from seaskin.errors import warn
from seaskin.physics.arrays import Array
from seaskin.physics.orbit import Orbit
from seaskin.retrieval.blocks import Loss, Retrieved
from seaskin.retrieval.estimation.quality import BEST
from seaskin.retrieval.flags import Flag
from seaskin.retrieval.location.tracks import Track
from seaskin.streams import stage
from seaskin.writers.swath import Packed, SwathWriter


@dataclass
class Tally:
    by_quality: Array = field(default_factory=lambda: np.zeros(BEST + 1, int))
    best_sum_k: float = 0.0
    housing_k: float | None = None  # of the last line that has one
    out_of_range: int = 0  # pixels with data for which the algorithm gave no SST

    @classmethod
    def of(cls, variables: dict[str, Array]) -> "Tally":
        quality, sst_k = variables["quality_level"], variables["sea_surface_temperature"]
        counts = np.array([np.count_nonzero(quality == level) for level in range(BEST + 1)])
        housing_k = variables.get("housing_temperature", np.empty(0))
        known_k = housing_k[np.isfinite(housing_k)]
        best_sum_k = float(sst_k[quality == BEST].sum(dtype=float))
        failed = 0
        if not counts[2:].any():  # only then can all have failed
            failed = int(np.count_nonzero(variables["l2p_flags"][quality > 0] & Flag.OUT_OF_RANGE))
        return cls(counts, best_sum_k, float(known_k[-1]) if known_k.size else None, failed)

    @property
    def all_failed(self) -> bool:
        """Whether the algorithm gave no SST at any pixel that has data."""
        return bool(self.by_quality[1] and self.out_of_range == self.by_quality[1:].sum())

    @property
    def mean_sst_k(self) -> float | None:
        """At the best quality level."""
        return self.best_sum_k / int(self.by_quality[BEST]) if self.by_quality[BEST] else None


class Product:
    """A swath that is being made. `total` and `latest` tell of what has been written."""

    def __init__(self, writer: SwathWriter, place: str) -> None:
        self.writer, self.place = writer, place
        self.total, self.latest = Tally(), Tally()
        self.lost: list[Loss] = []
        self.orbit: Orbit | None = None  # the first element set that was used

    def file_quality_level(self, *, partial: bool) -> int:
        """GHRSST's: 1 is extremely suspect, 2 is of limited use, and 3 has no known problem."""
        if not self.orbit or self.total.all_failed:
            return 1
        return 2 if partial or self.lost else 3

    @property
    def placed_by(self) -> str:
        source = "the file's tie points" if isinstance(self.orbit, Track) else "the orbit"
        return f"from {source}" if self.orbit else ""


def write(blocks: Iterable[Retrieved], product: Product) -> None:
    """Only the packing is shared between threads."""
    warned, total = set[str](), product.total
    for block, packed, tally in _pack(blocks, product.writer):
        for warning in block.warnings:
            if warning not in warned:
                warned.add(warning)
                warn(f"{product.place}: {warning}")
        product.writer.append_packed(packed)
        packed.arrays.clear()  # or they would be held until the next block is done
        product.latest, product.orbit = tally, product.orbit or block.orbit
        total.by_quality += tally.by_quality
        total.best_sum_k += tally.best_sum_k
        total.out_of_range += tally.out_of_range
    if product.lost and product.writer.lines:
        lines, cause = sum(loss.lines for loss in product.lost), max(product.lost).cause
        warn(f"{product.place}: {lines} lines are left out, as they cannot be calibrated: {cause}.")


@stage
def _pack(block: Retrieved, writer: SwathWriter) -> tuple[Retrieved, Packed, Tally]:
    return replace(block, variables={}), writer.pack(block.variables), Tally.of(block.variables)
