"""What every format's decoder offers, and what it counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from seaskin.instruments.records import Record

_POOR_SHARE = 0.2  # a line of MetOp's needs 15 frames running, and then only 4 % of lines have them


@dataclass
class LinkCounters:
    """A frame is an HRPT minor frame, a packet, or what packets come wrapped in."""

    bytes_received: int = 0
    bytes_skipped: int = 0  # that lay in no frame that was kept
    frames_good: int = 0
    frames_corrupt: int = 0  # arrived, but could not be trusted
    frames_missing: int = 0  # never arrived, to judge by the gaps between good frames
    frames_repeated: int = 0
    frames_late: int = 0  # overtaken by a later packet, and so dropped
    frames_idle: int = 0
    frames_foreign: int = 0  # space packets of someone else's
    restarts: int = 0  # of an APID's count, as after a reset
    times_repaired: int = 0
    bits_checked: int = 0
    bit_errors: float = 0  # for packets, an estimate

    @property
    def bit_error_rate(self) -> float:
        return self.bit_errors / self.bits_checked if self.bits_checked else 0.0

    @property
    def poor_reception(self) -> str:
        """The figures in words, if so many frames are corrupt that few whole lines can be left."""
        total = self.frames_good + self.frames_idle + self.frames_corrupt
        is_poor = self.frames_corrupt > _POOR_SHARE * total
        return f"{self.frames_corrupt:,} of {total:,} frames are corrupt" * is_poor

    def as_dict(self) -> dict[str, float]:
        errors = {"bit_errors": round(self.bit_errors), "bit_error_rate": self.bit_error_rate}
        return vars(self) | errors


@dataclass
class LayerCounters(LinkCounters):
    """Of wrapped packets. A corrupt frame is one that could not be corrected."""

    frames_corrected: int = 0
    bytes_corrected: int = 0
    packets_good: int = 0  # that came out of their wrapping whole
    packets_idle: int = 0
    packets_unfinished: int = 0  # begun, but a frame with more of them was lost
    packets_missing: int = 0  # for any reason, by their counts or times
    packets_corrupt: int = 0  # whole, but with a bad CRC or time
    packets_repeated: int = 0
    checksums_wrong: int = 0  # of MetOp's lines, which are kept
    units_unfinished: int = 0  # that lack a segment


class Decoder(Protocol):
    """Turns a stream into records. How the stream is cut into reads never changes them."""

    @property
    def counters(self) -> LinkCounters: ...

    @property
    def recognised(self) -> bool:
        """Whether the stream is of this format. Until it is, no record is given."""

    @property
    def layout(self) -> str | None:
        """How the format is stored, if there are several ways."""

    def feed(self, data: bytes) -> Sequence[Record]:
        """The records that are now certain. Memory is bounded, whatever the bytes."""

    def finish(self) -> Sequence[Record]:
        """The records still held, at the end of the stream."""
