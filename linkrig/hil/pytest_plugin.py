"""The ``linkrig_bench`` fixture. docs/reference/automation.md describes it.

pytest loads this module in every run wherever linkrig is installed, so all else is imported only on use.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from zlib import crc32

import pytest

if TYPE_CHECKING:
    from linkrig.hil.bench.bench import Bench
    from linkrig.hil.bench.results import BenchResult
    from linkrig.hil.rig.rig import Selection

_LONGEST_FOLDER_NAME = 80


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("linkrig", "the linkrig_bench fixture").addoption
    add(
        "--linkrig-port",
        metavar="URL",
        help="The controller's port. Default: start the reference controller.",
    )
    add("--linkrig-rig", metavar="FILE", help="The rig's TOML file. Default: the built-in chute.")
    add("--linkrig-gains", metavar="FILE", help="Gains to use, as linkrig tune writes them.")
    add("--linkrig-clock", metavar="lockstep|realtime", default="lockstep", help="Default: lockstep.")
    add("--linkrig-plant", metavar="pybullet|compiled", default="pybullet", help="Default: pybullet.")
    add("--linkrig-rate", metavar="HZ", help="Ticks a second. Default: the rig's.")
    add("--linkrig-baud", metavar="N", type=int, help="The line's speed. Default: the rig's.")
    add("--linkrig-seed", metavar="N", type=int, default=0, help="Picks the gusts and the noise. Default: 0.")
    add("--linkrig-out", metavar="DIR", help="Keep each test's logs under here. Default: its tmp_path.")


class BenchFixture:
    """One test's use of the bench: its `rig`, its `setup`, and the folder for its `logs`."""

    def __init__(self, bench: Bench, logs: Path):
        self.rig, self.setup, self.logs = bench.rig, bench.setup, logs
        self._bench = bench

    def run(self, scenarios: Selection = "slew") -> BenchResult:
        """Run scenarios, and leave it to the test to judge them.

        The test is skipped if one cannot be staged with this controller, and fails if a run has no verdict.
        """
        __tracebackhide__ = True
        with _plain_failure():
            chosen = self.rig.select(scenarios)
            for scenario in chosen:
                if why := self._bench.skip_reason(scenario):
                    pytest.skip(f"{scenario.name} cannot be run: {why}")
            result = self._bench.run(chosen, logs=self.logs)
        if result.no_verdict:
            pytest.fail(f"No verdict: {result.no_verdict}", pytrace=False)
        return result

    def check(self, scenarios: Selection = "slew") -> BenchResult:
        """Like `run`, and the test also fails if any check does, with each one's value and limit."""
        __tracebackhide__ = True
        result = self.run(scenarios)
        failures = [
            f"{check.name} is {check.value:.6g} {check.unit}".rstrip()
            + f", and must be at {'least' if check.at_least else 'most'} {check.limit:.6g}. {check.note}"
            for check in result.checks
            if not check.passed
        ]
        if failures:
            pytest.fail("\n".join([*failures, f"The logs are in {self.logs}"]), pytrace=False)
        return result


@pytest.fixture
def linkrig_bench(_linkrig_session: Bench, request: pytest.FixtureRequest, tmp_path: Path) -> BenchFixture:
    """The simulated machine, and the controller on --linkrig-port or else the reference controller."""
    out = _path_option(request.config, "out")
    return BenchFixture(
        _linkrig_session, tmp_path if out is None else out / _folder_name(request.node.nodeid)
    )


@pytest.fixture(scope="session")
def _linkrig_session(
    pytestconfig: pytest.Config, record_testsuite_property: Callable[[str, object], None]
) -> Iterator[Bench]:
    """The port is opened once for all tests, because opening it resets many boards."""
    from linkrig.hil.bench.set_up import open_bench

    names = "port", "clock", "plant", "rate", "baud", "seed"
    given = {name: pytestconfig.getoption(f"linkrig_{name}") for name in names}
    if given["port"] is not None and getattr(pytestconfig, "workerinput", {}).get("workercount", 1) > 1:
        pytest.fail("parallel workers cannot share the one --linkrig-port; run with -n 0", pytrace=False)
    with ExitStack() as stack:
        with _plain_failure():
            rig, gains = _path_option(pytestconfig, "rig"), _path_option(pytestconfig, "gains")
            bench = stack.enter_context(open_bench(rig, gains=gains, **given))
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
