"""Scenarios that are spread over workers, and a bench that is interrupted."""

import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.hil.bench import dispatch
from linkrig.hil.bench.set_up import bench, simulate
from linkrig.hil.logs.log_file import read_log
from tests.firmware_interface.board.programs import SKETCH, built_sketch, require_emulator

SOME = ["slew", "stop", "sensor-open", "frames-corrupted", "open-loop", "explore"]


def outcome(result):
    logs = [run.log.read_bytes() for run in result.runs]
    return result.checks, result.notes, result.skipped, result.coverage.as_json(), logs


@pytest.fixture
def spread(monkeypatch):
    """Says whether to use workers, whatever the computer's speed and cores."""
    monkeypatch.setattr(dispatch, "core_count", lambda: 2)
    return lambda wanted: monkeypatch.setattr(dispatch, "_WORTH_SPREADING", -1.0 if wanted else 1e9)


def test_an_executor_gives_the_results_and_logs_of_one_process(tmp_path, spread):
    spread(False)
    alone = simulate(scenarios=SOME, runs=2, out=tmp_path / "alone")
    with ThreadPoolExecutor(2) as threads:
        shared = simulate(scenarios=SOME, runs=2, out=tmp_path / "shared", executor=threads)
    assert outcome(shared) == outcome(alone) and shared["stop"].log == tmp_path / "shared/logs/stop.csv"


@pytest.mark.slow
@pytest.mark.parametrize("controller", ["reference", "board"])
def test_worker_processes_give_the_results_and_logs_of_one_process(tmp_path, spread, monkeypatch, controller):
    options = {"scenarios": SOME, "runs": 2}
    if controller == "board":
        require_emulator()
        options |= {"rig": SKETCH / "rig.toml", "firmware": built_sketch(tmp_path), "plant": "compiled"}
    pools, start = [], dispatch.process_pool
    monkeypatch.setattr(dispatch, "process_pool", lambda jobs: pools.append(jobs) or start(jobs))
    results = []
    for wanted in (False, True):
        spread(wanted)
        results.append(outcome(bench(**options, out=tmp_path / str(wanted))))
        assert len(pools) == wanted
    assert results[0] == results[1]


def test_the_one_controller_on_a_port_is_not_spread():
    with ThreadPoolExecutor(1) as threads, pytest.raises(InputError, match="leave out --scheduler"):
        bench(port=LocalPort(None), plant="compiled", executor=threads)


def test_an_interruption_carries_the_finished_runs():
    def progress(task, _):
        if task == "Running trailer":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        simulate(scenarios=["slew", "step-low", "trailer", "reversal"], progress=progress)
    result = caught.value.result
    assert [run.scenario.name for run in result.runs if run.passed] == ["slew", "step-low"]
    assert not result.passed and result.no_verdict == "the bench was interrupted after 2 of 4 runs"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_command_reports_what_it_finished(tmp_path, name):
    arguments = "simulate", "--scenario=all", "--runs=1000", "--json", "--junit=junit.xml"
    command = [sys.executable, "-c", "from linkrig.cli.main import main; main()", *arguments]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "linkrig-out/logs/explore-1.csv").exists():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
        process.send_signal(signal.Signals[name])
        out, errors = process.communicate()
    said = json.loads(out)
    assert process.returncode == 130 and "Traceback" not in errors
    assert not said["passed"] and "interrupted after" in said["error"] and len(said["runs"]) > 50
    assert read_log(tmp_path / said["runs"][0]["log"]).facts["result"] == "passed"
    assert "interrupted after" in (tmp_path / "junit.xml").read_text(encoding="utf-8")
    assert "No verdict: the bench was interrupted" in (tmp_path / "linkrig-out/report.html").read_text(
        "utf-8"
    )
