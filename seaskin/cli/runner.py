"""Runs the job that has a command's name, and prints its result."""

import gc
import sys
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from seaskin.cli.live import live_view
from seaskin.cli.output import progress_bar, show
from seaskin.cli.signals import stop_on_signal

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def run(name: str, given: dict[str, Any], doing: str) -> Any:
    """A job that takes `progress` gets a bar, and one that takes `stop` gets Ctrl-C."""
    from seaskin.arguments import accepted_by
    from seaskin.drivers.ports.opening import is_new_port, is_new_pty, is_port

    job, as_json = getattr(import_module(f"seaskin.jobs.{name}"), name), given.pop("as_json")
    if not gc.get_threshold()[0]:  # as `main.run` left it
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    takes, given = accepted_by(job), _gathered(given)
    port = given.get("port") or given.get("source", "")
    port = port if isinstance(port, str) else ""  # many files
    # A peer cannot wait for the JSON to learn where a new pty is.
    names = sys.stderr if as_json and not is_new_pty(port) and name != "proxy" else sys.stdout
    if "on_open" in takes and ("port" in given or is_new_port(port)):
        given["on_open"] = lambda opened: print(opened, file=names, flush=True)
    with ExitStack() as stack:
        if "stop" in takes:
            given["stop"] = stack.enter_context(stop_on_signal())
        if "on_status" in takes and is_port(port):
            given["on_status"] = stack.enter_context(live_view()) if sys.stderr.isatty() else None
        elif "progress" in takes and sys.stderr.isatty():
            given["progress"] = stack.enter_context(progress_bar(doing))
        result = job(**given)
    show(result.as_dict(), str(result), as_json=as_json)
    return result


def _gathered(given: dict[str, Any]) -> dict[str, Any]:
    """Without what was left out, and with `--set` and its shorthands as one dict."""
    found = {key: value for key, value in given.items() if value is not None}
    for key in found.keys() & {"overrides", "model_options"}:
        from seaskin.readers.settings.overrides import parse_overrides

        found[key] = parse_overrides(found[key])
    for key in [key for key in found if "__" in key]:
        table, _, inner = key.partition("__")
        found[table] = found.get(table, {}) | {inner: found.pop(key)}
    return found
