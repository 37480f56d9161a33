"""The acceptance suite, run on a bench."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from seaskin.errors import InputError, LinkError, SeaskinError, suggest, warn
from seaskin.files import File, FileName, MemoryFile
from seaskin.hil_tests.bench import load_bench
from seaskin.hil_tests.programs import deaf_to_signals, dying_with_parent, interrupted_only_once
from seaskin.hil_tests.radiometer.files import CERTIFICATE, POINTS
from seaskin.hil_tests.radiometer.plots import error_plot
from seaskin.hints import Dataset
from seaskin.report.plots import Plot
from seaskin.results import Result, Summary, dataset_of
from seaskin.writers.atomic import write_text

_SUITE = Path(__file__).parent / "suite"
_GRACE_S = 60.0  # long enough to make a source safe through every retry
_USAGE_ERROR = 4  # pytest's exit status
UNWRITTEN = 74  # ours, as in sysexits.h, when the evidence cannot be written
_COLUMNS = {  # of a radiometer's points: each heading's key and format
    "reference (K)": ("reference_k", ".3f"),
    "expected (K)": ("expected_k", ".3f"),
    "reading (K)": ("reading_k", ".3f"),
    "error (K)": ("error_k", "+.3f"),
    "U (K)": ("uncertainty_k", ".3f"),
}


@dataclass(frozen=True)
class BenchRun(Result):
    """The result of `test`: the `verdict`, each of the `checks`, and the reports' files."""

    verdict: str  # passed, failed, or skipped if the bench could support no check
    checks: list[dict[str, Any]]  # name, outcome, reason, measurements, replay
    report: File
    junit: File
    simulated: bool = False
    facts: dict[str, str] = field(default_factory=dict)  # date, operator, serial number, versions
    scope: str = ""  # what a pass does not show
    certificate: File | None = None  # of a radiometer
    calibration: dict[str, Any] | None = None  # its points, and its figures in kelvin

    @property
    def failed(self) -> bool:
        return self.verdict != "passed"

    def _summary(self) -> Summary:
        rows = [(c["outcome"], c["name"], c["reason"].partition("\n")[0]) for c in self.checks]
        replays = [f"  {line}" for check in self.checks for line in check["replay"]]
        ending = f" Open {self.certificate or self.report}" * isinstance(self.report, Path)
        label = " (simulated)" * bool(self.simulated and self.certificate)
        lines = ["To repeat what failed:"] * bool(replays) + [
            *replays,
            f"{self.verdict.upper()}{label}.{ending}",
        ]
        return [
            self._points(),
            [("outcome", "check", "reason"), *rows],
            self.scope,
            "\n".join(lines),
        ]

    def _points(self) -> list[tuple[object, ...]]:
        if not self.calibration:
            return []
        rows = (
            (*(format(point[key], spec) for key, spec in _COLUMNS.values()), point["decision"])
            for point in self.calibration["points"]
        )
        return [(*_COLUMNS, "decision"), *rows]

    def _plots(self) -> list[Plot]:
        return [error_plot(self.calibration["points"])] if self.calibration else []

    def _dataset(self) -> Dataset:
        rows = [
            m | {"check": check["name"]} for check in self.checks for m in check["measurements"]
        ]
        found = dataset_of(self.as_dict(), measurement=rows)
        for name in found.keys() & {"value", "at_least", "at_most"}:
            found[name].attrs = {"comment": "in the unit that `unit` gives"}
        return found


def run_bench(
    bench: FileName,
    out: str | Path = "seaskin-report",
    *,
    port: str | None = None,
    only: Sequence[str] = (),
    overrides: Mapping[str, object] | None = None,
    log: IO[Any] | None = None,
) -> BenchRun:
    """Run the acceptance suite, and write `junit.xml`, `report.html` and the raw bytes in `out`.

    `only` names checks. `overrides` replace keys of the bench. pytest's progress goes to `log`, an
    open file. Raises LinkError if the device cannot be reached.
    """
    role, out = load_bench(bench, port, overrides).settings.role, Path(out)
    results, junit = out / "results.json", out / "junit.xml"
    words = [sys.executable, "-P", "-m", "pytest", *_chosen(role, only)]
    words += ["-p", "seaskin.hil_tests.plugin"]
    # An earlier run's verdict must never be taken for this one's.
    write_text(results, "{}")
    for stale in (junit, out / "report.html"):
        stale.unlink(missing_ok=True)
    # A user's pytest settings and plugins must not change what the suite does.
    words += ["-c", str(_SUITE / "pytest.ini"), "--noconftest", f"--junitxml={junit}"]
    given = bench.read_bytes().decode() + "\n" if isinstance(bench, MemoryFile) else bench
    words += [f"--seaskin-bench={given}", f"--seaskin-out={out}"]
    words += [f"--seaskin-port={port}"] if port else []
    words += [f"--seaskin-set={key}={_toml(value)}" for key, value in (overrides or {}).items()]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    tied, output = dying_with_parent(signal.SIGTERM), log or subprocess.DEVNULL
    with (
        interrupted_only_once(),
        subprocess.Popen(words, env=environment, stdout=output, preexec_fn=tied) as child,
    ):
        try:
            child.wait()
        except BaseException:
            with deaf_to_signals():  # the prompt must not come back before the source is safe
                _interrupt(child)
            if (out / "report.html").exists():
                warn(f"The run was interrupted. {out / 'report.html'} shows what was done by then.")
            raise
    if only and child.returncode == _USAGE_ERROR:
        raise InputError(f"--only {' '.join(only)}: no such case. Leave out the brackets.")
    if child.returncode == UNWRITTEN:
        raise InputError(
            f"{out}: the evidence cannot be written. Free some space, or choose another folder."
        )
    if not (found := json.loads(results.read_text())):
        raise SeaskinError(f"pytest ended with status {child.returncode}, and no results.")
    if found["stopped"] and (points := (found["calibration"] or {}).get("points")):
        found["stopped"] += f" Points measured: {len(points)}, kept in {out / POINTS}."
    if status := found["stopped_status"]:
        raise (InputError if status == InputError.exit_status else LinkError)(found["stopped"])
    if found["stopped"]:
        raise SeaskinError(found["stopped"])
    return BenchRun(
        *(found["verdict"], found["checks"], out / "report.html", junit),
        *(found["simulated"], found["facts"], found["scope"]),
        *(found["calibration"] and out / CERTIFICATE, found["calibration"]),
    )


def _chosen(role: str, only: Sequence[str]) -> list[str]:
    places = {
        name: f"{path}::test_{name}"
        for path in sorted(_SUITE.glob(f"test_{role}*.py"))
        for name in re.findall(r"^def test_(\w+)", path.read_text(encoding="utf-8"), re.M)
    }
    chosen = []
    for given in only or places:
        name, bracket, case = given.partition("[")
        if (name := name.lower().replace("-", "_")) not in places:
            raise InputError(f'--only: no check is called "{given}". {suggest(name, places)}')
        chosen.append(places[name] + bracket + case)
    return chosen


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, default=str, ensure_ascii=False)


def _interrupt(child: "subprocess.Popen[bytes]") -> None:
    """Let pytest release the device and write its report."""
    child.terminate()
    try:
        child.wait(_GRACE_S)
    except subprocess.TimeoutExpired:
        child.kill()
