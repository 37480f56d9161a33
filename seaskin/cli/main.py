"""The `seaskin` command: its subcommands, and how each way of ending becomes an exit status."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Protocol, runtime_checkable

import typer

from seaskin.cli import output
from seaskin.cli.commands import app as app
from seaskin.cli.signals import Interrupted, interruptible
from seaskin.errors import InputError, SeaskinError, SeaskinWarning
from seaskin.version import __version__

_M_ARENA_MAX = -8


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"seaskin {__version__}")
        raise typer.Exit


@app.callback(epilog="Example: seaskin demo --out demo")
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_print_version),
    ] = False,
) -> None:
    """Simulate an infrared instrument, and retrieve sea surface temperature from its bytes.

    Exit status: 0 done, 1 a check failed, 2 bad input, 3 a device or link failed.
    """


@runtime_checkable
class _UsageError(Protocol):
    """Click's errors, by shape: some versions of typer bring a private copy of click."""

    def format_message(self) -> str: ...


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    output.tolerate_any_encoding()
    # We share work between cores ourselves, and BLAS's own threads would only spin beside ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with interruptible(), warnings.catch_warnings():
            warnings.simplefilter("default", SeaskinWarning)
            warnings.showwarning = output.show_warning
            root = typer.main.get_command(app)
            return root.main(arguments, prog_name="seaskin", standalone_mode=False) or 0
    except (Exception, Interrupted) as error:
        if (explained := _explain(error)) is None:
            raise
        message, status = explained
        output.show_error(message, status, as_json="--json" in arguments)
        return status


def run() -> int:
    """`main`, for a process of its own. Loading and unloading make no garbage worth looking for."""
    gc.set_threshold(0)  # until the runner has loaded its job
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would open every installed package
    if sys.platform == "linux":
        _share_one_heap()
    return main()


def _share_one_heap() -> None:
    """glibc gives each thread its own, which keeps as much memory as that thread ever held."""
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)


def _explain(error: BaseException) -> tuple[str, int] | None:
    """The message and exit status; None for a bug, which keeps its traceback."""
    if isinstance(error, SeaskinError | Interrupted):
        return str(error), error.exit_status
    if isinstance(error, _UsageError):
        path = getattr(getattr(error, "ctx", None), "command_path", "seaskin")
        problem = error.format_message()
        problem += "" if problem.endswith((".", "?", "?)")) else "."
        return f"{problem} See `{path} --help`.", InputError.exit_status
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        advice = "Check the path, its permissions and the free space."
        return f"{place}{error.strerror or error}. {advice}", InputError.exit_status

    from seaskin.physics.arrays import PhysicsError

    return (str(error), InputError.exit_status) if isinstance(error, PhysicsError) else None
