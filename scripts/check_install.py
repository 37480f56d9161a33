"""Installs seaskin into an empty venv outside the checkout, and runs it from an empty folder.

    python scripts/check_install.py {wheel,sdist,git} [OPTIONS]

A wheel or an sdist is built from the files as they are; `git` installs the last commit.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path, PurePosixPath

from install import uv_variables

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ["seaskin", "simulator", "drivers", "retrieval", "hil_tests"]
TIMEOUT_S = 900
TABLE = "brightness_temperature_4,brightness_temperature_5,satellite_zenith_angle\n291,289.5,20\n"
# Each command, what --quick adds to it, and a file that it must write.
COMMANDS = [
    ("demo --out demo", "--duration 10s", "demo/report.html"),
    ("test emulator --out bench", "--only identity", "bench/report.html"),
    (
        "regress noise --set repeats=2 --out campaign",
        '--set axes.noise_scale=[1] --set algorithms=["best"] --workers 1',
        "campaign/report.html",
    ),
    ("retrieve table.csv --instrument avhrr-noaa19 --out sst.csv", "", "sst.csv"),
    ("papers --only smith --out papers", "", "papers/index.html"),
    ("new firmware firmware", "", "firmware/core/processor.c"),
]
# Imports inside functions too, which a short run may never reach. h5py is not on every Python.
_FIND_IMPORTS = """
import ast, importlib.util, pathlib, sys
names = set()
for path in pathlib.Path(sys.argv[1]).rglob("*.py"):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.add(node.module)
tops = {name.partition(".")[0] for name in names}
tops -= {*sys.stdlib_module_names, "h5py"}
if missing := sorted(name for name in tops if not importlib.util.find_spec(name)):
    sys.exit(f"imported, but not among the dependencies: {missing}")
"""
_SHOW_VERSIONS = """
import importlib.metadata, platform
found = sorted(f"{each.name.lower()} {each.version}" for each in importlib.metadata.distributions())
print(f"Python {platform.python_version()}:", ", ".join(found))
"""
_ASK_FOR_KERNEL = "import seaskin.deferred as d; print(d.HAS_KERNEL)"
_NOT_SOURCES = (".*", "__pycache__", "*.egg-info", "*.so", "build", "dist", "site", "demo")


def run(*words: str | Path, folder: Path, calm: bool = False) -> str:
    """Its output. It can reach neither the checkout nor a cache, and if `calm` it may not warn."""
    hidden = ("PYTHONPATH", "PYTHONHOME", "PYTHONDONT", "VIRTUAL_ENV", "PYTEST_", "SEASKIN_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(hidden)}
    environment["SEASKIN_CACHE"] = str(folder / "cache")
    shown = " ".join(map(str, words))
    try:
        done = subprocess.run(
            words, cwd=folder, env=environment, capture_output=True, text=True, timeout=TIMEOUT_S
        )
    except subprocess.TimeoutExpired:
        sys.exit(f"{shown}: did not end in {TIMEOUT_S} s.")
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}{shown}: ended with status {done.returncode}.")
    if calm and "warning" in done.stderr.lower():
        sys.exit(f"{done.stderr}{shown}: gave a warning.")
    return done.stdout


def prepare(kind: str, with_uv: bool, scratch: Path) -> tuple[str, set[str]]:
    """What to give pip, and the files of the packages that must then be installed."""
    if kind == "git":
        files = run("git", "ls-tree", "-r", "--name-only", "HEAD", *PACKAGES, folder=ROOT)
        url = ROOT.as_uri().replace("://", "://localhost", 1)  # pip 23 wants a host
        return f"seaskin @ git+{url}", set(files.splitlines())
    # From a copy, since an old build folder or egg-info would hide missing package data.
    copy = scratch / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(*_NOT_SOURCES))
    sources = (path for name in PACKAGES for path in (copy / name).rglob("*") if path.is_file())
    expected = {path.relative_to(copy).as_posix() for path in sources}
    how = f"--{kind}", "--installer", "uv" if with_uv else "pip", "--outdir", "dist"
    run(sys.executable, "-m", "build", *how, copy, folder=scratch)
    shutil.rmtree(copy)
    [built] = (scratch / "dist").iterdir()
    print(f"built {built.name}, {built.stat().st_size / 1e6:.1f} MB")
    return str(built), expected


def faults_of(site: Path, expected: set[str]) -> list[str]:
    """What landed in site-packages and should not have, and the reverse."""
    [info] = site.glob("seaskin-*.dist-info")
    record = (info / "RECORD").read_text("utf-8").splitlines()
    landed = [PurePosixPath(line.split(",")[0]) for line in record]
    ours = [path for path in landed if path.parts[0] in ("seaskin", info.name)]
    script = [path for path in landed if path.parts[0] == ".." and path.stem == "seaskin"]
    expected = {name.removeprefix("seaskin/") for name in expected} | {"py.typed"}
    return [
        *(f"{path}: landed outside seaskin" for path in landed if path not in ours + script),
        *(f"{name}: is missing" for name in expected if not (site / "seaskin" / name).is_file()),
    ]


def floors() -> list[str]:
    """Each dependency, pinned to the lowest version that pyproject.toml allows."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    if open_ended := [need for need in needs if ">=" not in need.partition(";")[0]]:
        sys.exit(f"pyproject.toml gives no lowest version of {', '.join(open_ended)}.")
    return [need.replace(">=", "==", 1) for need in needs]


def install(wanted: list[str], python: str, with_uv: bool, scratch: Path) -> Path:
    """The new venv's Python. Only seaskin may be built, since users need have no compiler."""
    run(python, "-m", "venv", *["--without-pip"] * with_uv, "venv", folder=scratch)
    inside = scratch / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    uv = sys.executable, "-m", "uv", "pip", "install", "--python", inside
    how = ["--no-compile", "--only-binary=:all:"]
    how += ["--no-binary=seaskin"] * (not wanted[0].endswith(".whl"))
    run(*(uv if with_uv else (inside, "-m", "pip", "install")), *how, *wanted, folder=scratch)
    return inside


def check(kind: str, lowest: bool, python: str, quick: bool, scratch: Path) -> None:
    # A full check installs with pip, as users do.
    if variables := uv_variables() if quick else None:
        os.environ.update(variables)
    target, expected = prepare(kind, bool(variables), scratch)
    inside = install([target, *floors() * lowest], python, bool(variables), scratch)
    (empty := scratch / "empty").mkdir()
    print(run(inside, "-c", _SHOW_VERSIONS, folder=empty), end="")
    asked = "import sysconfig; print(sysconfig.get_path('purelib'))"
    site = Path(run(inside, "-c", asked, folder=empty).strip())
    if faults := faults_of(site, expected):
        sys.exit("\n".join([*sorted(faults), "See [tool.setuptools] in pyproject.toml."]))
    print(f"installed all {len(expected)} files, py.typed among them, and only seaskin")
    has_kernel = run(inside, "-c", _ASK_FOR_KERNEL, folder=empty).strip() == "True"
    if has_kernel != bool(shutil.which(os.environ.get("CC", "cc"))):
        sys.exit(f"The kernel was {'' if has_kernel else 'not '}built. See pyproject.toml.")
    print(f"it runs {'with' if has_kernel else 'without'} the compiled kernel")
    run(inside, "-c", _FIND_IMPORTS, site / "seaskin", folder=empty, calm=True)
    if not quick:  # `make lint` checks this script against the same files, in the checkout
        script = shutil.copy(ROOT / "examples" / "front_door.py", empty)
        strictly = "--strict", "--python-executable", inside
        run(sys.executable, "-m", "mypy", *strictly, script, folder=empty)
        print("a user's script passes strict mypy")
    (empty / "table.csv").write_text(TABLE)
    for command, shortcut, written in COMMANDS:
        words, start_s = [*command.split(), *shortcut.split() * quick], time.monotonic()
        run(inside.with_name("seaskin"), *words, folder=empty, calm=True)
        if not (empty / written).is_file():
            sys.exit(f"seaskin {command}: did not write {written}.")
        print(f"seaskin {' '.join(words)}: {time.monotonic() - start_s:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Check an install of seaskin in an empty venv.")
    parser.add_argument("kind", choices=["wheel", "sdist", "git"])
    parser.add_argument("--lowest", action="store_true", help="take each dependency's oldest")
    parser.add_argument("--python", default=sys.executable, help="install for this Python")
    parser.add_argument("--quick", action="store_true", help="run a small part of each command")
    parser.add_argument("--no-compiler", action="store_true", help="as on a machine with none")
    given = parser.parse_args()
    if given.no_compiler:
        os.environ["CC"] = "no-such-compiler"
    if not (python := shutil.which(given.python)):
        parser.error(f"--python: there is no {given.python}. Install it, or give its path.")
    with tempfile.TemporaryDirectory(prefix="seaskin-install-") as scratch:
        check(given.kind, given.lowest, str(Path(python).absolute()), given.quick, Path(scratch))
    print(f"the {given.kind} install works")


if __name__ == "__main__":
    main()
