"""Signs, in a radiometer's raw counts, that a line cannot be trusted."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from seaskin.instruments.imager import Scanner
from seaskin.instruments.records import Scans
from seaskin.physics.arrays import Array
from seaskin.retrieval.calibration.averaging import median, running_median

LEAST_GAIN = 0.25  # of the described one; below it the channel is dead
_LIGHT_OF_SPAN, _LIGHT_OF_SCALE = 0.02, 0.01  # space is clamped, so it stays nearer than both
_STRIPE_SDS = 5
_LEAST_CARRIES = 12
_LEAST_PILE, _PILE_RATIO = 200, 4
_LEAST_MISSING = 12  # pixels that noise should have carried past the pile
_DITHER_COUNTS = 0.35  # with less noise than this, a smooth scene may well fill one count


@dataclass(frozen=True, eq=False)
class Health:
    """Each is [line, thermal channel]."""

    space_counts: Array  # the line's own, as is the next
    housing_counts: Array
    noise_counts: Array  # the lesser of its two views' SDs, so that one spike is not noise
    stepped: Array  # the views have moved to a new level, and stay there
    dead: Array  # space and the housing look alike
    lit: Array  # there is light in the space view
    stuck: Array  # a bit of the digitiser does not change
    clipped: Array  # the signal reaches a ceiling short of the digitiser's

    @property
    def sound(self) -> Array:
        return np.asarray(~(self.dead | self.lit | self.stuck | self.clipped))

    def warnings(self, index: int, name: str, lines: Array) -> list[str]:
        """About one channel, on the chosen lines."""
        signs = (
            (self.dead, "shows no signal: it is dead, or the mirror has stalled"),
            (self.lit, "sees light in its space view, or its space_counts is wrongly described"),
            (self.stuck, "has a stuck bit"),
            (self.clipped, "is saturated"),
        )
        return [
            f"Channel {name} {sign}. The lines concerned are flagged."
            for where, sign in signs
            if where[lines, index].any()
        ]


def examine(instrument: Scanner, scans: Scans) -> Health:
    thermal = slice(len(instrument.reflective), None)
    scene, space, housing = (v[:, thermal] for v in (scans.scene, scans.space, scans.housing))
    zero = np.array([channel.space_counts for channel in instrument.channels])
    span = np.array([channel.housing_counts for channel in instrument.channels]) - zero
    cold, hot = median(space.astype(float)), median(housing.astype(float))
    space_sd, housing_sd = (view.std(axis=2, ddof=1) for view in (space, housing))
    noise = median(space_sd.T)
    levels = running_median(np.stack([cold, hot], axis=1))
    leeway = 2.5 * noise + stripe_leeway_counts(instrument)
    stepped = np.abs(np.diff(levels, axis=0, prepend=levels[:1])).max(axis=1) > leeway + 1
    dead = (hot - cold) / span < LEAST_GAIN
    allowed = np.maximum(_LIGHT_OF_SPAN * np.abs(span), _LIGHT_OF_SCALE * 2**instrument.bits)
    lit = ~dead & ((cold - zero) * np.sign(span) > allowed + leeway)
    stuck, clipped = np.zeros_like(dead), np.zeros_like(dead)
    if scene.dtype.kind != "f":
        stuck = _stuck(scene, instrument.bits) & ~dead
        noise = instrument.pixel_noise_counts(noise)
        for index in np.flatnonzero(noise > _DITHER_COUNTS):
            clipped[:, index] = _clipped(
                scene[:, index], span[index] > 0, instrument.count_limits, noise[index]
            )
    clipped &= ~dead & ~stuck
    return Health(cold, hot, np.minimum(space_sd, housing_sd), stepped, dead, lit, stuck, clipped)


def stripe_leeway_counts(instrument: Scanner) -> Array:
    """How far the described line and 1/f noise may move a sound line, for each thermal channel."""
    mean_k = instrument.housing.mean_k
    return _STRIPE_SDS * np.abs(
        [c.stripe_radiance * c.counts_per_radiance(mean_k) for c in instrument.channels]
    )


def _stuck(scene: Array, bits: int) -> Array:
    """Counts cannot keep carrying into a higher bit while a lower one stands still."""
    changing = np.bitwise_or.reduce(scene, axis=2) ^ np.bitwise_and.reduce(scene, axis=2)
    still = ~changing & (2**bits - 1)
    lowest = still & (~still + 1)
    doubtful = (still > 0) & (changing > lowest)
    counts = scene[doubtful]
    carries = (counts[:, 1:] ^ counts[:, :-1]) > lowest[doubtful][:, None]
    doubtful[doubtful] = carries.sum(axis=1) >= _LEAST_CARRIES
    return np.asarray(doubtful)


def _clipped(counts: Array, rising: bool, rails: tuple[int, int], noise_counts: float) -> Array:
    """Noise gives the warmest counts of a line a tail. A ceiling piles them up instead."""
    warmest = counts.max(axis=1) if rising else counts.min(axis=1)
    piled = (counts == warmest[:, None]).sum(axis=1, dtype=np.uint16)
    # Pixels at the digitiser's own limits are dropped one by one.
    doubtful = (piled > _PILE_RATIO) & (warmest != rails[0]) & (warmest != rails[1])
    clipped = np.zeros(len(counts), bool)
    # Wherever a smooth scene lies within a count, above * beneath / pile² is about `odds`².
    spill = NormalDist(0, np.sqrt(noise_counts**2 - 1 / 12)).cdf(-0.5)
    odds = spill / (1 - 2 * spill)
    for ceiling in np.unique(warmest[doubtful]).tolist():
        lines = warmest == ceiling
        if (pile := piled[lines].sum()) >= _LEAST_PILE:
            beneath = np.count_nonzero(counts[lines] == ceiling + (-1 if rising else 1))
            missing = (odds * pile) ** 2 / max(beneath, 1)
            clipped[lines] = pile > _PILE_RATIO * beneath and missing >= _LEAST_MISSING
    return clipped
