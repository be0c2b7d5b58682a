"""The ``linkrig_bench`` fixture. docs/reference/automation.md describes it.

pytest loads this module in every run wherever linkrig is installed, so all else is imported only on use.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

import pytest

if TYPE_CHECKING:
    from linkrig.firmware_interface.wire.codec import Codec
    from linkrig.hil.bench.bench import Bench
    from linkrig.hil.bench.results import BenchResult
    from linkrig.hil.rig.rig import Selection

_LONGEST_FOLDER_NAME = 80
_NOTES = "linkrig notes"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("linkrig", "the linkrig_bench fixture").addoption
    add(
        "--linkrig-port",
        metavar="URL",
        help="The controller's port or CAN bus. Default: the rig's board, or else the reference controller.",
    )
    add("--linkrig-rig", metavar="FILE", help="The rig's TOML file. Default: the built-in chute.")
    add("--linkrig-gains", metavar="FILE", help="Gains to use, as linkrig tune writes them.")
    add("--linkrig-firmware", metavar="FILE", help="The .hex or .elf for the rig's emulated board.")
    add("--linkrig-codec", metavar="FILE.py:CLASS", help="Run this codec of your own.")
    add("--linkrig-allow-code", action="store_true", help="Run the Python codec that the rig names.")
    add("--linkrig-clock", metavar="lockstep|realtime", help="Default: lockstep, and on CAN realtime.")
    add("--linkrig-plant", metavar="pybullet|compiled", help="Default: pybullet, if installed.")
    add("--linkrig-rate", metavar="HZ", help="Ticks a second. Default: the rig's.")
    add("--linkrig-baud", metavar="N", type=int, help="The line's speed. Default: the rig's.")
    add("--linkrig-seed", metavar="N", type=int, default=0, help="Picks gusts, noise and generated runs.")
    add("--linkrig-runs", metavar="N", type=int, help="How many runs explore generates. Default: 12.")
    add("--linkrig-out", metavar="DIR", help="Keep each test's logs under here. Default: its tmp_path.")
    add(
        "--linkrig-strict", action="store_true", help="Fail a test if any of its scenarios has to be skipped."
    )


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """What the verdicts leave open is said on a pass too, each thing once."""
    reports = (report for reports in terminalreporter.stats.values() for report in reports)
    sections = (section for report in reports for section in getattr(report, "sections", ()))
    if notes := dict.fromkeys(text for title, text in sections if _NOTES in title):
        terminalreporter.section(_NOTES)
        for note in notes:
            terminalreporter.line(note)


class BenchFixture:
    """One test's use of the bench: its `rig`, its `setup`, and the folder for its `logs`."""

    def __init__(self, bench: Bench, logs: Path, request: pytest.FixtureRequest):
        self.rig, self.setup, self.logs = bench.rig, bench.setup, logs
        self._bench, self._request = bench, request

    def run(self, scenarios: Selection = "slew") -> BenchResult:
        """Run scenarios, and leave it to the test to judge them.

        Those that cannot be staged are left out with a warning, and the test is skipped if none can be. It
        fails if a run has no verdict.
        """
        __tracebackhide__ = True
        with _plain_failure():
            chosen, explores = self.rig.select_with_search(scenarios)
            reasons = ((each.name, self._bench.skip_reason(each)) for each in chosen)
            skips = [f"{name} cannot be run: {why}" for name, why in reasons if why]
            if skips and self._request.config.getoption("linkrig_strict"):
                pytest.fail("\n".join(skips), pytrace=False)
            if len(skips) == len(chosen) and not explores:
                pytest.skip("; ".join(skips))
            runs = self._request.config.getoption("linkrig_runs") if explores else None
            search = [self.rig.exploration.name] if explores else []
            result = self._bench.run([*chosen, *search], runs=runs, logs=self.logs)
        if result.no_verdict:
            pytest.fail(f"No verdict: {result.no_verdict}", pytrace=False)
        if skips:
            warnings.warn(
                "\n".join([f"{len(skips)} of {len(chosen)} scenarios were skipped.", *skips]), stacklevel=2
            )
        notes = [
            *result.notes,
            *(f"{run.scenario.name}: {note}" for run in result.runs for note in run.notes),
        ]
        if result.coverage:
            notes.append(f"{self._request.node.name} tried {result.coverage.in_brief()}.")
        if self._request.config.getoption("linkrig_port") is None and self.rig.board is None:
            notes.append("No --linkrig-port was given, so these tests ran linkrig's reference controller.")
        for note in notes:
            self._request.node.add_report_section("call", _NOTES, note)
        return result

    def check(self, scenarios: Selection = "slew") -> BenchResult:
        """Like `run`, and the test also fails if any check does, with each one's value and limit."""
        __tracebackhide__ = True
        result = self.run(scenarios)
        failures = [check.explained() for check in result.checks if not check.passed]
        if result.found:
            failures += [result.how_to_repeat, result.found]
        if failures:
            pytest.fail("\n".join([*failures, f"The logs are in {self.logs}"]), pytrace=False)
        return result


@pytest.fixture
def linkrig_bench(_linkrig_session: Bench, request: pytest.FixtureRequest, tmp_path: Path) -> BenchFixture:
    """The simulated machine, and the controller on --linkrig-port or else the reference controller."""
    out = _path_option(request.config, "out")
    logs = tmp_path if out is None else out / _folder_name(request.node.nodeid)
    return BenchFixture(_linkrig_session, logs, request)


@pytest.fixture(scope="session")
def linkrig_codec(pytestconfig: pytest.Config) -> Codec | str | None:
    """The codec of --linkrig-codec. Override this fixture to give the bench a Codec of your own making."""
    given = pytestconfig.getoption("linkrig_codec")
    names_a_file = given is not None and given.rpartition(":")[0].endswith(".py")
    return str(_path_option(pytestconfig, "codec")) if names_a_file else given


@pytest.fixture(scope="session")
def _linkrig_session(
    pytestconfig: pytest.Config,
    linkrig_codec: Codec | str | None,
    record_testsuite_property: Callable[[str, object], None],
) -> Iterator[Bench]:
    """The port is opened once for all tests, because opening it resets many boards."""
    from linkrig.hil.bench.set_up import open_bench

    names = "port", "clock", "plant", "rate", "baud", "seed", "allow_code"
    given = {name: pytestconfig.getoption(f"linkrig_{name}") for name in names}
    if given["plant"] is None:
        del given["plant"]
    if given["port"] is not None and getattr(pytestconfig, "workerinput", {}).get("workercount", 1) > 1:
        pytest.fail("parallel workers cannot share the one --linkrig-port; run with -n 0", pytrace=False)
    with ExitStack() as stack:
        with _plain_failure():
            paths = {name: _path_option(pytestconfig, name) for name in ("rig", "gains", "firmware")}
            bench = stack.enter_context(open_bench(codec=linkrig_codec, **(paths | given)))
        record_testsuite_property("linkrig.rig", bench.rig.name)
        for name in ("firmware", "clock", "plant", "seed"):
            record_testsuite_property(f"linkrig.{name}", getattr(bench.setup, name))
        yield bench


@contextmanager
def _plain_failure() -> Iterator[None]:
    """Our errors name their cause, and a traceback would only bury it."""
    from linkrig.common.errors import InputError, NoVerdictError

    try:
        yield
    except (InputError, NoVerdictError) as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


def _path_option(config: pytest.Config, name: str) -> Path | None:
    """From where pytest was started, since a test may have changed the working folder."""
    given = config.getoption(f"linkrig_{name}")
    return None if given is None else config.invocation_params.dir / Path(given).expanduser()


def _folder_name(test: str) -> str:
    """The checksum keeps tests apart whose names differ only in what a file's name cannot hold."""
    readable = re.sub(r"[^\w-]+", "-", test.rpartition("::")[2], flags=re.ASCII).strip("-")
    return f"{readable[:_LONGEST_FOLDER_NAME]}-{crc32(test.encode(errors='replace')):08x}"
