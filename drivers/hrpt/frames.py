"""The HRPT minor frame (NOAA KLM User's Guide), and scan lines written as such frames."""

from functools import lru_cache

import numpy as np

from seaskin.errors import InputError
from seaskin.instruments.kinds import hrpt_holders
from seaskin.instruments.records import LineFlag, Scans
from seaskin.instruments.slots import in_five_slots
from seaskin.physics.arrays import Array

FRAME_WORDS = 11090
FRAME_BYTES = 2 * FRAME_WORDS
WORD_MASK = 0x3FF
LINES_PER_S = 6
DAY_MS = 86_400_000
CHANNELS, PIXELS, VIEW_SAMPLES = 5, 2048, 10
HOUSING_CHANNELS = 3  # the last three: a blackbody tells the solar channels nothing

# The guide counts words from 1; these count from 0.
SYNC = slice(0, 6)
IDENTITY = 6
TIME_CODE = slice(8, 12)
THERMOMETER = slice(17, 20)
HOUSING = slice(22, 52)
SPACE = slice(52, 102)
OTHER_INSTRUMENTS = slice(103, 623)
SPARE = slice(623, 750)
EARTH = slice(750, 10990)
AUXILIARY_SYNC = slice(10990, FRAME_WORDS)

# Bits of the identity word.
SYNCED, RESYNC, INSTRUMENT_DATA, CHANNEL_3A = 0x200, 0x004, 0x002, 0x001

# We simulate no other instruments, so two flags travel in their words, as text.
MARKS = {LineFlag.SIMULATED: b"seaskin simulation", LineFlag.END_OF_RUN: b"end of the run"}
_MARK_WORDS = 40
_MARKS = {
    flag: (slice(start, start + len(text)), np.frombuffer(text, np.uint8))
    for (flag, text), start in zip(
        MARKS.items(), (OTHER_INSTRUMENTS.start, OTHER_INSTRUMENTS.start + 20), strict=True
    )
}
# A simulation of a spacecraft whose address was later reused says which it is.
_NAME_AT = OTHER_INSTRUMENTS.start + _MARK_WORDS


def bears_name(words: Array, name: str) -> bool:
    """Give or take bit errors."""
    text = np.frombuffer(name.encode(), np.uint8)
    return bool((words[_NAME_AT : _NAME_AT + len(text)] == text).mean() > 0.5)


def is_ours(words: Array) -> bool:
    """Whether seaskin wrote it. A spacecraft fills the words of its other instruments."""
    return int(np.count_nonzero(others := words[OTHER_INSTRUMENTS])) < 0.3 * len(others)


def marked_flags(words: Array) -> int:
    """Those of a frame's marks that are there, give or take bit errors."""
    return _flags_in(words[OTHER_INSTRUMENTS.start : _NAME_AT].tobytes())


@lru_cache(maxsize=16)
def _flags_in(data: bytes) -> int:
    """Nearly every frame of a simulation has the same words here."""
    words = np.frombuffer(bytes(2 * OTHER_INSTRUMENTS.start) + data, np.uint16)
    return sum(f for f, (at, text) in _MARKS.items() if (words[at] == text).sum() > len(text) / 2)


def _pseudo_noise(words: int) -> Array:
    """From the Galois register x¹⁰+x⁵+x²+x+1: all ones at the start, top bit out."""
    register, bits = WORD_MASK, []
    for _ in range(10 * words):
        bits.append(register >> 9)
        register = (register << 1 & WORD_MASK) ^ (0x27 * bits[-1])
    return np.asarray(np.reshape(bits, (words, 10)) @ (1 << np.arange(9, -1, -1)))


def _blank_frame() -> Array:
    noise = _pseudo_noise(SPARE.stop - IDENTITY)
    words = np.zeros(FRAME_WORDS, np.uint16)
    words[SYNC] = 0x284, 0x16F, 0x35C, 0x19D, 0x20F, 0x095
    words[SPARE] = noise[SPARE.start - IDENTITY :] ^ WORD_MASK
    words[AUXILIARY_SYNC] = noise[: FRAME_WORDS - AUXILIARY_SYNC.start]
    words.flags.writeable = False
    return words


BLANK_FRAME = _blank_frame()  # the fixed patterns, and zeros between them


def encode_hrpt(scans: Scans, address: int) -> bytes:
    """Encode each line as an HRPT minor frame, each word right-aligned in 16 big-endian bits.

    Counts are rounded and clipped to 10 bits, and times rounded to the millisecond.
    """
    scans = in_five_slots(scans)
    _check_fits(scans, address)
    words = np.empty((len(scans), FRAME_WORDS), ">u2")
    put_head(words, scans, address)
    for flag, (at, text) in _MARKS.items():
        words[scans.flagged(flag), at] = text
    if scans.instrument in [earlier.name for earlier in hrpt_holders().get(address, [])[:-1]]:
        name = np.frombuffer(scans.instrument.encode(), np.uint8)
        words[scans.flagged(LineFlag.SIMULATED), _NAME_AT : _NAME_AT + len(name)] = name
    _put(words[:, EARTH], scans.scene)
    return words.tobytes()


def put_head(words: Array, scans: Scans, address: int) -> None:
    """The words before the other instruments', which are all that level 1b keeps of a frame."""
    words[:] = BLANK_FRAME[: words.shape[1]]
    # Counted from the clock, so that blocks of any size give the same bytes. The small addition
    # keeps a line that starts on the beat from being rounded to the one before.
    minor_frame = np.floor(scans.time_s * LINES_PER_S + 1e-3).astype(np.int64) % 3 + 1
    pattern = scans.flagged(LineFlag.TEST_PATTERN)
    status = RESYNC * (scans.flagged(LineFlag.UNRELIABLE) & ~pattern) | INSTRUMENT_DATA * ~pattern
    status |= CHANNEL_3A * scans.flagged(LineFlag.CHANNEL_3A)
    words[:, IDENTITY] = SYNCED | minor_frame << 7 | address << 3 | status
    words[:, TIME_CODE] = time_code(scans.time_s)
    put_views(words, scans)


def put_counts(words: Array, scans: Scans) -> None:
    """Into `words`, [line, word]."""
    put_views(words, scans := in_five_slots(scans))
    _put(words[:, EARTH], scans.scene)


def put_views(words: Array, scans: Scans) -> None:
    words[:, THERMOMETER] = ten_bits(scans.thermometer_counts)
    _put(words[:, HOUSING], scans.housing[:, -HOUSING_CHANNELS:])
    _put(words[:, SPACE], scans.space)


def _put(field: Array, counts: Array) -> None:
    for channel in range(channels := counts.shape[1]):
        field[:, channel::channels] = ten_bits(counts[:, channel])


def counts_in(words: Array, field: slice, samples: int = VIEW_SAMPLES) -> Array:
    """[line, channel, sample], from [line, word]. Channels that are not sent are zero."""
    counts = np.empty((len(words), CHANNELS, samples), np.uint16)
    sent = (field.stop - field.start) // samples
    counts[:, :-sent] = 0
    counts[:, -sent:] = words[:, field].reshape(-1, samples, sent).swapaxes(1, 2)
    return counts


def _check_fits(scans: Scans, address: int) -> None:
    views = scans.scene, scans.space, scans.housing, scans.thermometer_counts
    shapes = [view.shape[1:] for view in views]
    wanted = [(CHANNELS, PIXELS), (CHANNELS, VIEW_SAMPLES), (CHANNELS, VIEW_SAMPLES), (3,)]
    if shapes != wanted:
        raise InputError(
            f"{scans.instrument}: HRPT holds scene, space, housing and thermometer counts of "
            f"shapes {wanted}, not {shapes}. Use --format ccsds."
        )
    if not 0 <= address <= 15:
        raise InputError(f"{scans.instrument}: the HRPT address is {address}. Use 0 to 15.")


def ten_bits(counts: Array) -> Array:
    whole: Array = np.rint(counts) if counts.dtype.kind == "f" else counts
    return whole.clip(0, WORD_MASK)


def date_of(time_s: Array) -> tuple[Array, Array, Array]:
    """The year, the day of the year from 1, and the millisecond of the day."""
    days, ms = np.divmod(np.rint(time_s * 1000).astype(np.int64), DAY_MS)
    year = (date := days.astype("datetime64[D]")).astype("datetime64[Y]")
    return year.astype(np.int64) + 1970, (date - year).astype(np.int64) + 1, ms


def time_code(time_s: Array) -> Array:
    _, day, ms = date_of(time_s)
    return np.stack([day << 1, 0x280 | ms >> 20, ms >> 10 & WORD_MASK, ms & WORD_MASK], axis=1)
