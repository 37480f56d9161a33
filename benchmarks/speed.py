"""seaskin beside its peers, on the same input, as a Markdown table: `make bench`.

This process imports nothing heavy, because a child's peak memory starts from its parent's.
The exit status is 1 if a row could not be measured, or if a full run misses a target.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
SEASKIN = Path(sys.executable).with_name("seaskin")
ORBIT_S = 6120
EMPTY_CACHE = "empty-cache"


class NotMeasured(Exception):
    """A command failed."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float = 0  # peak resident; 0 where it is not measured
    printed: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" + (f", {self.megabytes:.0f} MB" if self.megabytes else "")


@dataclass(frozen=True)
class Ratio:
    value: float
    meaning: str
    least: float = 0
    most: float = float("inf")

    @property
    def target(self) -> str:
        return f"≥ {self.least:g}" if self.least else f"≤ {self.most:g}"

    @property
    def verdict(self) -> str:
        return "met" if self.least <= self.value <= self.most else "**missed**"


@dataclass(frozen=True)
class Row:
    job: str
    ours: Cost
    beside: str
    ratios: list[Ratio]

    def __str__(self) -> str:
        ratios = "; ".join(f"{ratio.value:.2f} {ratio.meaning}" for ratio in self.ratios)
        targets = "; ".join(ratio.target for ratio in self.ratios)
        verdicts = "; ".join(ratio.verdict for ratio in self.ratios)
        return f"| {self.job} | {self.ours} | {self.beside} | {ratios} | {targets} | {verdicts} |"


@dataclass(frozen=True)
class Command:
    """What it `makes` is removed before each try, so that each does the same work."""

    words: tuple[object, ...]
    makes: tuple[str, ...] = ()


_TRIES: dict[Command, list[Cost]] = {}  # rows that share a command do not run it again


def in_turn(*commands: Command, tries: int) -> list[Cost]:
    """The best time and the worst memory of each whole process.

    They take turns, so that a busy minute on the machine counts against all of them alike.
    """
    for done in range(tries):
        for command in commands:
            if len(costs := _TRIES.setdefault(command, [])) == done:
                subprocess.run(["rm", "-rf", "--", *command.makes], check=True)
                os.sync()  # or the writing of an earlier command's files would count against this
                costs.append(run_once([str(word) for word in command.words]))
    return [
        Cost(min(c.seconds for c in costs), max(c.megabytes for c in costs), costs[-1].printed)
        for costs in map(_TRIES.__getitem__, commands)
    ]


def run(*words: object, tries: int = 2, makes: tuple[str, ...] = ()) -> Cost:
    return in_turn(Command(words, makes), tries=tries)[0]


def run_once(command: list[str]) -> Cost:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        begun_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - begun_s
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            last = errors.read().strip().rpartition("\n")[2]
            raise NotMeasured(last or f"exit status {process.returncode}")
        unit_bytes = 1 if sys.platform == "darwin" else 1024
        return Cost(seconds, usage.ru_maxrss * unit_bytes / 1e6, out.read())


def faster(ours: Cost, theirs: Cost, least: float) -> Ratio:
    return Ratio(theirs.seconds / ours.seconds, "× as fast", least)


def in_process(job: str, peer: str, least: float, script: str, *arguments: object) -> Row:
    """The script's last line is seaskin's seconds and the peer's, as JSON."""
    printed = run(sys.executable, HERE / script, *arguments, tries=1).printed
    ours, theirs = map(Cost, json.loads(printed.splitlines()[-1]))
    return Row(job, ours, f"{peer}: {theirs}", [faster(ours, theirs, least)])


@dataclass(frozen=True)
class Jobs:
    """The commands, each after those that make its input. They write to the current folder."""

    pass_s: int
    tries: int
    close_tries: int  # of short commands whose ratio lies near its target
    packets_mb: int
    spectra: int

    def simulate(self, length_s: int) -> Cost:
        options = "--duration", f"{length_s}s", "--out", length_s, "--json"
        command = SEASKIN, "simulate", "gulf-stream", *options
        return run(*command, tries=self.tries, makes=(str(length_s),))

    def files(self, length_s: int) -> tuple[str, str]:
        paths = json.loads(self.simulate(length_s).printed)
        return paths["telemetry"], paths["tle"]

    def retrieval(self, length_s: int, *options: str, env: str = "") -> Command:
        telemetry, tle = self.files(length_s)
        out = f"sst{length_s}{''.join(options)}.nc"
        words = SEASKIN, "retrieve", telemetry, *options, "--tle", tle, "--out", out
        return Command(("env", *env.split(), *words), (out, EMPTY_CACHE))

    def retrieve(self, length_s: int) -> Cost:
        return in_turn(self.retrieval(length_s), tries=self.tries)[0]

    def grid(self, length_s: int) -> Cost:
        self.retrieve(length_s)
        return run(SEASKIN, "grid", f"sst{length_s}.nc", "--out", "grid.nc", tries=self.tries)


def retrieve_rows(jobs: Jobs) -> Iterator[Row]:
    job, pass_s = f"{jobs.pass_s} s of HRPT to L2P", jobs.pass_s
    theirs, plain, usual, uncached, uncompiled = in_turn(
        Command((sys.executable, HERE / "speed_satpy.py", *jobs.files(pass_s))),
        jobs.retrieval(pass_s, "--compress", "0"),
        jobs.retrieval(pass_s),
        jobs.retrieval(pass_s, env=f"SEASKIN_CACHE={EMPTY_CACHE}"),
        jobs.retrieval(pass_s, env="SEASKIN_KERNEL=0"),
        tries=jobs.close_tries,
    )
    memory = Ratio(plain.megabytes / theirs.megabytes, "× the memory", most=0.2)
    beside = f"satpy: {theirs}"
    yield Row(f"{job}, `--compress 0`", plain, beside, [faster(plain, theirs, 4), memory])
    for name, ours, least in (
        (f"{job}, default compression", usual, 3.5),
        ("the same, with an empty cache", uncached, 3),
        ("the same, without the compiled kernel", uncompiled, 2),
    ):
        yield Row(name, ours, beside, [faster(ours, theirs, least)])


def gac_rows(jobs: Jobs) -> Iterator[Row]:
    length_s = round(jobs.pass_s * ORBIT_S / 900)
    options = "--duration", f"{length_s}s", "--format", "gac", "--out", "gac", "--json"
    flown = run(SEASKIN, "simulate", "gulf-stream", *options, tries=1)
    path = json.loads(flown.printed)["telemetry"]
    ours, theirs = in_turn(
        Command((SEASKIN, "retrieve", path, "--out", "gac.nc"), ("gac.nc",)),
        Command((sys.executable, HERE / "speed_pygac.py", path)),
        tries=jobs.close_tries,
    )
    memory = Ratio(ours.megabytes / theirs.megabytes, "× the memory", most=0.25)
    job = f"{length_s} s of GAC to L2P"
    yield Row(job, ours, f"pygac: {theirs}", [faster(ours, theirs, 3), memory])


def simulate_rows(jobs: Jobs) -> Iterator[Row]:
    ours, real = jobs.simulate(jobs.pass_s), Cost(jobs.pass_s)
    yield Row(
        "simulating the HRPT, with its truth", ours, f"real time: {real}", [faster(ours, real, 100)]
    )


def packet_rows(jobs: Jobs) -> Iterator[Row]:
    for name, scenario in ("smallsat", "smallsat-pass"), ("AVHRR", "gulf-stream"):
        job = f"decoding {jobs.packets_mb} MB of {name} packets"
        yield in_process(job, "ccsdspy", 1.5, "speed_packets.py", scenario, jobs.packets_mb)


def table_rows(jobs: Jobs) -> Iterator[Row]:
    rows, script = jobs.pass_s * 1_000_000 // 900, HERE / "speed_table.py"
    for style in "plain", "quoted", "semicolons", "narrow":
        marks = "sep=';', decimal=','" * (style == "semicolons")
        run(sys.executable, script, file := f"{style}.csv", rows, style, tries=1)
        options = "--instrument", "avhrr-noaa19", "--out", "sst.csv"
        ours = run(SEASKIN, "retrieve", file, *options, tries=jobs.tries)
        copy = f"pd.read_csv('{file}', {marks}).to_csv('copy.csv', index=False, {marks})"
        theirs = run(sys.executable, "-c", f"import pandas as pd; {copy}", tries=jobs.tries)
        ratio = Ratio(ours.seconds / theirs.seconds, "× the time", most=3)
        job = f"a table of {rows:,} rows to SST, {style}"
        yield Row(job, ours, f"pandas reads and writes it: {theirs}", [ratio])


def spectra_rows(jobs: Jobs) -> Iterator[Row]:
    job = f"{jobs.spectra} window spectra"
    yield in_process(job, "LOWTRAN 7", 10, "speed_spectra.py", jobs.spectra)
    if prefix := os.environ.get("LIBRADTRAN"):
        yield in_process(job, "libRadtran", 10, "speed_spectra.py", jobs.spectra, prefix)


def length_rows(jobs: Jobs) -> Iterator[Row]:
    commands: list[Callable[[int], Cost]] = [jobs.simulate, jobs.retrieve, jobs.grid]
    for command in commands:
        short, long = command(jobs.pass_s // 10), command(jobs.pass_s)
        ratios = [
            Ratio(long.seconds / short.seconds, "× the time", most=11),
            Ratio(long.megabytes / short.megabytes, "× the memory", most=1.2),
        ]
        job = f"`{command.__name__}`, ten times the length"
        yield Row(job, long, f"{jobs.pass_s // 10} s of pass: {short}", ratios)


def help_rows(jobs: Jobs) -> Iterator[Row]:
    ours = run(SEASKIN, "--help", tries=5)
    theirs = run(sys.executable, "-c", "import numpy", tries=5)
    ratio = Ratio(ours.seconds / theirs.seconds, "× the time", most=4)
    yield Row("`seaskin --help`", ours, f"`import numpy`: {theirs}", [ratio])
    ours, theirs = (
        run(sys.executable, "-c", f"import {name}", tries=5) for name in ("seaskin", "numpy")
    )
    ratio = Ratio(ours.seconds / theirs.seconds, "× the time", most=0.5)
    yield Row("`import seaskin`", ours, f"`import numpy`: {theirs}", [ratio])


ROWS = {
    "retrieve": retrieve_rows,
    "gac": gac_rows,
    "simulate": simulate_rows,
    "packets": packet_rows,
    "table": table_rows,
    "spectra": spectra_rows,
    "length": length_rows,
    "help": help_rows,
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Time seaskin beside its peers.")
    parser.add_argument("--only", action="append", choices=ROWS, help="these rows; repeatable")
    parser.add_argument("--quick", action="store_true", help="small inputs: tries the benchmark")
    given = parser.parse_args()
    jobs = Jobs(20, 1, 1, 5, 100) if given.quick else Jobs(900, 3, 5, 50, 1000)
    print("| job | seaskin | beside | ratio | target | result |\n|---|---|---|---|---|---|")
    missed = failed = False
    with tempfile.TemporaryDirectory(prefix="seaskin-speed-") as folder:
        os.chdir(folder)
        for name in given.only or ROWS:
            try:
                for row in ROWS[name](jobs):
                    print(row, flush=True)
                    missed |= any(ratio.verdict != "met" for ratio in row.ratios)
            except NotMeasured as error:
                print(f"| {name} | | | | | not measured: {error} |", flush=True)
                failed = True
        os.chdir(HERE)
    if given.quick:
        print("\nThe targets are for the full sizes: start-up dominates a --quick run.")
    return int(failed or (missed and not given.quick))


if __name__ == "__main__":
    sys.exit(main())
