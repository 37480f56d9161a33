"""Which spacecraft sent a stream. Six of HRPT's addresses were used twice or more."""

import time

from seaskin.drivers.hrpt import frames
from seaskin.errors import InputError, warn
from seaskin.instruments.kinds import Holder, hrpt_holders
from seaskin.instruments.records import LineFlag
from seaskin.physics.arrays import Array

_FIRST_KLM_YEAR = 1998


def sender(place: str, address: int, time_s: float, words: Array, named: str) -> str:
    """The instrument on the date of this frame, where `named` is the address's last."""
    holders = hrpt_holders().get(address, [])
    if not holders or holders[-1].name != named:
        return named
    if found := _holder(holders, time_s, words):
        return found.name
    known = ", and ".join(f"{h.name} from {h.first_year} to {h.last_year}" for h in holders)
    raise InputError(
        f"{place}: no spacecraft had the address {address} in {time.gmtime(time_s).tm_year}. It "
        f"stood for {known}. Give the right year with --year, or name one with --instrument."
    )


def warn_if_anothers(place: str, address: int, asked: str) -> None:
    """If the user has named a built-in instrument that never had this address."""
    names = {at: [holder.name for holder in each] for at, each in hrpt_holders().items()}
    if asked not in names.get(address, [asked]) and any(asked in each for each in names.values()):
        theirs = " or ".join(names[address])
        warn(f"{place}: its frames say {theirs}, but {asked} is used, as was asked.")


def has_spare_bits(address: int, time_s: float, words: Array, named: str) -> bool:
    """Before NOAA-15, the last two bits of word 7 meant nothing."""
    holders = hrpt_holders().get(address, [])
    found = next((h for h in holders if h.name == named), None) or _holder(holders, time_s, words)
    return found is not None and found.first_year < _FIRST_KLM_YEAR


def _holder(holders: list[Holder], time_s: float, words: Array) -> Holder | None:
    if not holders:
        return None
    *earlier, last = holders
    if frames.marked_flags(words) & LineFlag.SIMULATED:  # which may be flown on any date
        return next((each for each in earlier if frames.bears_name(words, each.name)), last)
    year = time.gmtime(time_s).tm_year
    if year >= last.first_year:
        return last
    return next((each for each in earlier if each.first_year <= year <= each.last_year), None)
