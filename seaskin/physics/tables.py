"""The data bundled with the package. docs/reference/credits.md says where each file came from."""

import threading
from functools import cache
from pathlib import Path

import numpy as np

from seaskin.physics.arrays import Array

DATA = Path(__file__).parent / "data"
_LOADING = {path.name: threading.Lock() for path in DATA.glob("*.npz")}
_UNPACKED: dict[str, dict[str, Array]] = {}


@cache
def columns(name: str) -> dict[str, Array]:
    """A bundled CSV file, by column. Only a column called `profile` or `material` holds text."""
    header, *rows = (line.split(",") for line in (DATA / name).read_text("ascii").splitlines())
    return {
        key: np.array(values, dtype=str if key in ("profile", "material") else float)
        for key, values in zip(header, zip(*rows, strict=True), strict=True)
    }


def arrays(name: str) -> dict[str, Array]:
    with _LOADING[name]:  # or each thread of a retrieval would unpack the land mask for itself
        if name not in _UNPACKED:
            with np.load(DATA / name) as archive:
                _UNPACKED[name] = dict(archive)
        return _UNPACKED[name]


def load_ahead(*names: str) -> None:
    """Unpacking leaves the interpreter free, so a spare core can do it meanwhile."""
    if missing := [name for name in names if name not in _UNPACKED]:
        threading.Thread(target=lambda: [arrays(name) for name in missing]).start()
