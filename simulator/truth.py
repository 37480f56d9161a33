"""The files that go with a simulated stream: its truth and its orbit."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from seaskin.files import File, Folder
from seaskin.simulator.coverage import Covering
from seaskin.simulator.flight import Sent
from seaskin.simulator.scenario import Scenario
from seaskin.streams import stage
from seaskin.writers.atomic import write_text
from seaskin.writers.swath import Packed, SwathWriter

TRUTH, ORBIT = "truth.nc", "orbit.tle"


@contextmanager
def truth_writers(
    scenario: Scenario, out: Folder, compress: int, files: Sequence[Covering] = ()
) -> Iterator[dict[str, SwathWriter]]:
    """By instrument. The first instrument's is `truth.nc`, and any other's `truth-NAME.nc`."""
    used = [vars(each) | {"file": each.file.name} for each in files]
    with ExitStack() as stack:
        writers: dict[str, SwathWriter] = {}
        for instrument in scenario.instruments:
            attributes = {
                "seaskin_content": "truth",
                "instrument": instrument.name,
                "instrument_description": instrument.model_dump_json(),
                "platform": instrument.platform.name,
                "simulated": True,
                "scenario": scenario.name,
                "seed": str(scenario.settings.seed),
                "line_period_s": instrument.period_s,
                "world_files": json.dumps(used) if used else None,
            }
            writer = SwathWriter(
                out / (f"truth-{instrument.name}.nc" if writers else TRUTH),
                len(instrument.looks.delay_s),
                attributes,
                compress,
                flags={},
                fault_names=scenario.fault_names,
                span_s=scenario.settings.duration,
            )
            writers[instrument.name] = stack.enter_context(writer)
        yield writers


def keep_truth(blocks: Iterable[Sent], writers: dict[str, SwathWriter]) -> Iterator[Sent]:
    """Writes each block's truth, and passes the block on."""
    for sent, packed in _pack(blocks, writers):
        for name, truth in packed.items():
            writers[name].append_packed(truth)
        yield sent


@stage
def _pack(sent: Sent, writers: dict[str, SwathWriter]) -> tuple[Sent, dict[str, Packed]]:
    return sent, {name: writers[name].pack(truth) for name, truth in sent.truth.items()}


def write_orbit(scenario: Scenario, out: Folder) -> File:
    write_text(out / ORBIT, scenario.orbit.text)
    return out / ORBIT
