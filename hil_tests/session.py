"""One pytest run on a bench: it owns the device, and gathers the evidence."""

import inspect
import re
import shlex
import signal
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pytest

from seaskin.drivers.ports.port import PortClosed
from seaskin.drivers.recording import Direction
from seaskin.errors import InputError, LinkError, SeaskinError
from seaskin.handlers import HANG_UP, handling
from seaskin.hil_tests.bench import Bench, load_bench
from seaskin.hil_tests.device import Device
from seaskin.hil_tests.outputs import clear_outputs, describe_bench, write_outputs
from seaskin.hil_tests.programs import MissingTool
from seaskin.hil_tests.radiometer.certificate import describe_rig, write_certificate
from seaskin.hil_tests.radiometer.rig import TRAFFIC, Rig
from seaskin.hil_tests.radiometer.run import rig_for
from seaskin.hil_tests.suite_runner import UNWRITTEN
from seaskin.hil_tests.tap import Tap
from seaskin.readers.settings.overrides import parse_overrides
from seaskin.readers.text.times import iso
from seaskin.report.evidence import Check, Evidence, printable
from seaskin.writers.atomic import replacing
from seaskin.writers.scratch import scratch_folder

_SUITE = Path(__file__).parent / "suite"


class BenchSession:
    """Registered with pytest once a bench or a measurement is asked for."""

    def __init__(self, config: pytest.Config) -> None:
        self._options = options = config.option
        self.bench: Bench | None = None
        if options.seaskin_bench:
            try:
                changes = parse_overrides(options.seaskin_set)
                self.bench = load_bench(options.seaskin_bench, options.seaskin_port, changes)
            except SeaskinError as error:
                raise pytest.UsageError(str(error)) from None
        on_a_port = self.bench and self.bench.settings.device.port
        if getattr(options, "dist", "no") != "no" and (options.seaskin_out or on_a_port):
            raise pytest.UsageError("workers cannot share a port or --seaskin-out. Add -n 0.")
        self._held, self._tap = ExitStack(), Tap()
        config.add_cleanup(self._held.close)
        self._out = Path(options.seaskin_out).absolute() if options.seaskin_out else None
        self._checks: dict[str, Check] = {}
        self._device: Device | None = None
        self._rig: Rig | None = None
        self._exit_status, self._ending = 0, False
        self._judged: dict[str, int] = {}  # how many of a test's measurements
        self._unfinished: pytest.Item | None = None
        self._user: pytest.Item | None = None  # the last test to ask for the device
        self._lost: LinkError | None = None  # the port closed, and has not opened since
        self._log = self._held.enter_context(scratch_folder()) / "device.log"
        self._log.touch()
        self.evidence = Evidence(self.bench.reference if self.bench else "no bench")
        self.evidence.facts["date"] = iso(time.time())
        if self._out:
            clear_outputs(self._out)
        if self.bench:
            # A second Ctrl-C would lose hours of a radiometer's points.
            is_radiometer = self.bench.settings.role == "radiometer"
            numbers = signal.SIGTERM, HANG_UP, *[signal.SIGINT] * is_radiometer
            heard = [n for n in numbers if signal.getsignal(n) != signal.SIG_IGN]  # as under nohup
            self._held.enter_context(handling(heard, self._terminate))

    def _terminate(self, *_signal: object) -> None:
        """As Ctrl-C, but never while the device is being released and the report written."""
        if not self._ending and not isinstance(sys.exception(), KeyboardInterrupt):
            self._ending = True
            raise KeyboardInterrupt

    def check_of(self, item: pytest.Item) -> Check:
        if item.nodeid not in self._checks:
            summary = (inspect.getdoc(getattr(item, "function", None)) or "").split("\n\n")[0]
            check = Check(item.name.removeprefix("test_"), " ".join(summary.split()))
            self._checks[item.nodeid] = check
            self.evidence.checks.append(check)
        return self._checks[item.nodeid]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        self._unfinished = item
        result = yield
        self._unfinished = None
        return result

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        return (yield from self._held_to_limits(item))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Generator[None, None, None]:
        return (yield from self._held_to_limits(item))

    def _held_to_limits(self, item: pytest.Item) -> Generator[None, None, None]:
        """A skip does not excuse a measurement that has failed already."""
        measurements, skip = self.check_of(item).measurements, None
        try:
            yield
        except pytest.skip.Exception as error:
            skip = error
        finally:
            fresh = measurements[self._judged.get(item.nodeid, 0) :]
            self._judged[item.nodeid] = len(measurements)
        if failed := [str(each) for each in fresh if not each.passed]:
            pytest.fail("\n".join(failed), pytrace=False)
        if skip:
            raise skip

    @contextmanager
    def using_device(self, item: pytest.Item) -> Iterator[Device]:
        check, self._user = self.check_of(item), item
        if self._out:
            stem = re.sub(r"[^\w.-]+", "-", check.name).strip("-")[:100]
            check.traffic = f"traffic/{len(self.evidence.checks):02}-{stem}.rec"
            self._tap.record_to(self._out / check.traffic)
        try:
            device = self._open_device(item.session)
            item.user_properties.append(("device", self.evidence.facts["identity"]))
            yield device
        finally:
            self._tap.record_to(None)
            # What a failure left behind must not fail the next test too.
            if self._device and check.outcome == "failed":
                self._device.close()

    def rig(self, item: pytest.Item) -> Rig:
        """A radiometer's, opened on first use."""
        assert self.bench
        self._user = item
        self.check_of(item).traffic = TRAFFIC.format(role="device") * bool(self._out)
        if not self._rig:
            self._rig = rig_for(self.bench, item.config, self._out, self._log)
            self._held.callback(self._rig.close)
            self._rig.open()
        return self._rig

    def _open_device(self, session: pytest.Session) -> Device:
        assert self.bench
        if not self._device:
            self._device = Device(self.bench, self._log, self._tap)
            self._held.callback(self._device.close)
        device, facts = self._device, self.evidence.facts
        if not device.is_open:
            try:
                device.open()
            except SeaskinError as error:
                if isinstance(error, MissingTool) and not self._out:
                    pytest.skip(str(error))
                self._stop(error)
                session.shouldfail = "the device cannot be reached"
                raise
            self._lost = None
            facts["port"] = device.port.name
            facts["identity"] = printable(device.identity.text or device.identity.instrument)
        return device

    def _stop(self, error: SeaskinError) -> None:
        self.evidence.stopped, self._exit_status = printable(str(error)), error.exit_status

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        check = self.check_of(item)
        check.duration_s += call.duration
        error = call.excinfo.value if call.excinfo else None
        if self._rig and isinstance(error, LinkError):
            # With no source, or no readings, the device has not been judged at all.
            self._stop(error)
            item.session.shouldfail = "the bench cannot go on"
            check.outcome, report.longrepr = "skipped", printable(str(error))
            check.reason = report.longrepr
        elif not report.passed and check.outcome != "failed":
            check.outcome = "failed" if report.failed else "skipped"
            check.reason = self._reason(error) if error else printable(report.longreprtext)
            if report.failed and isinstance(error, SeaskinError):
                report.longrepr = check.reason  # it says what happened; our frames would not help
            if report.failed and item is self._user:
                check.replay = self._replay(item, check)
                report.sections.append(("to repeat it", "\n".join(check.replay)))
        if self.bench:
            _make_printable(report)
        return report

    def _reason(self, error: BaseException) -> str:
        reason, device = str(error) or type(error).__name__, self._device
        if isinstance(error, LinkError) and device and device.is_open:
            if death := device.death():
                reason = f"{death}\n{reason}"
            elif isinstance(error, PortClosed) and not device.launched:
                self._lost = error
        return printable(reason)

    def _replay(self, item: pytest.Item, check: Check) -> list[str]:
        assert self.bench
        ours, options = item.path.is_relative_to(_SUITE), self._options
        flag, place = "--" if ours else "--seaskin-", item.config.invocation_params.dir
        file = item.path.relative_to(place) if item.path.is_relative_to(place) else item.path
        test = f"{file}::{item.nodeid.partition('::')[2]}"
        again = ["seaskin", "test"] if ours else ["pytest", test, "--seaskin-bench"]
        again += [self.bench.reference, *(["--only", check.name] * ours)]
        again += [f"{flag}port", options.seaskin_port] if options.seaskin_port else []
        again += [word for change in options.seaskin_set for word in (f"{flag}set", change)]
        if not self._out:
            return [shlex.join(again)]
        # In a folder of its own, or it would remove the recording that the next command plays.
        commands = [[*again, f"{flag}out={self._out / 'again'}"]]
        replay = ["seaskin", "replay", str(self._out / check.traffic), "--port"]
        if self.bench.settings.role == "instrument":
            commands += [[*replay, "pty"]] if Direction.RECEIVED in self._tap.directions else []
        elif Direction.SENT in self._tap.directions:
            port = self.bench.settings.device.port or "pty"
            commands.append([*replay, port, "--baud", str(self.bench.baud), "--sent"])
        return [shlex.join(words) for words in commands]

    @pytest.hookimpl(tryfirst=True)
    def pytest_keyboard_interrupt(self) -> None:
        self._ending = True
        reason = self.evidence.stopped = self.evidence.stopped or "The run was interrupted."
        if self._out and (item := self._unfinished):  # or junit.xml would show only passes
            check = self.check_of(item)
            check.outcome, check.reason = "skipped" if self._rig else "failed", reason
            report = pytest.TestReport(item.nodeid, item.location, {}, "failed", reason, "call")
            item.ihook.pytest_runtest_logreport(report=report)

    @pytest.hookimpl(specname="pytest_sessionfinish", wrapper=True, trylast=True)
    def pytest_finish_whole_files(self, session: pytest.Session) -> Generator[None, None, None]:
        """pytest writes its JUnit file in place, and has no message for a full disk."""
        plugins = session.config.pluginmanager.get_plugins() if self._out else ()
        junit: Any = next((each for each in plugins if type(each).__name__ == "LogXML"), None)
        try:
            with ExitStack() as stack:
                if junit:
                    stack.callback(setattr, junit, "logfile", junit.logfile)
                    with suppress(InputError):  # the device must be closed all the same
                        junit.logfile = stack.enter_context(replacing(junit.logfile))
                yield
        except (InputError, OSError) as error:
            print(f"\n{error}", file=sys.stderr)
            session.exitstatus = UNWRITTEN

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self._ending = True
        if self._device:
            self._device.close()
        try:
            if self._rig:
                self._rig.close()
        except LinkError as error:
            self._stop(LinkError(f"{self.evidence.stopped} {error}".strip()))
        if self._rig and self._rig.left != "untouched":
            with suppress(OSError):  # the terminal may have gone
                print(f"\nThe source was left {self._rig.left}.", file=sys.stderr, flush=True)
        if self._lost and not self.evidence.stopped:
            self._stop(self._lost)
        session.exitstatus = self._exit_status or session.exitstatus
        if not self._out:
            return
        if self.bench:
            describe_bench(self.evidence, self.bench, self._rig)
        if self._rig:
            describe_rig(self.evidence, self._rig)
        log = self._log.read_text(errors="replace")
        write_outputs(self._out, self.evidence, log, self._exit_status)
        if self._rig:
            write_certificate(self._out, self.evidence, self._rig)


def _make_printable(report: pytest.TestReport) -> None:
    """A device's words reach the terminal through a test's messages and its output."""
    report.sections = [(title, printable(text)) for title, text in report.sections]
    if isinstance(told := report.longrepr, tuple):
        report.longrepr = (told[0], told[1], printable(told[2]))
    elif told and (text := printable(str(told))) != str(told):
        report.longrepr = text
