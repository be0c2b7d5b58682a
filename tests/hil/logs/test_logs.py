import csv
import gc
import signal
import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from linkrig import __version__
from linkrig.common.errors import InputError
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import State
from linkrig.hil.bench import trace
from linkrig.hil.bench.set_up import bench, open_bench, simulate
from linkrig.hil.logs.log_file import LogWriter, read_log
from tests.hil.benches import CHUTE, benched, loaded, write_rig

FROZEN = Path(__file__).parents[1] / "format_1.csv"


def test_format_1_keeps_opening():
    log = read_log(FROZEN)
    assert (log.facts["scenario"], log.facts["seed"], log.facts["result"]) == ("slew", "0", "passed")
    assert (log.units["pressure_a"], log.units["command"]) == ("Pa", "")
    assert log.columns["time"].tolist() == [0, 0.01, 0.02]
    assert log.columns["pressure_supply"] == pytest.approx(16e6, rel=0.01)


def test_a_log_says_what_made_it_and_holds_every_tick(tmp_path):
    run = simulate(loaded(), scenarios="sensor-open", seed=7, out=tmp_path).runs[0]
    log = read_log(tmp_path / "logs/sensor-open.csv")
    assert (log.facts["rig"], log.facts["seed"], log.facts["linkrig"]) == ("chute", "7", __version__)
    assert log.facts["firmware"] == ReferenceController.name
    assert log.facts["uploaded"] == "safety trajectory drive gains"
    gains = dict(pair.split("=") for pair in log.facts["gains"].split())
    assert {name: float(value) for name, value in gains.items()} == loaded().gains._asdict()
    assert log.facts["rig file"] == CHUTE.rstrip()
    assert list(log.units) == list(read_log(FROZEN).units)
    for name in log.units:
        assert log.columns[name] == pytest.approx(run.trace[name], rel=1e-8)


@pytest.mark.parametrize("plant", ["compiled", "pybullet"])
def test_lockstep_repeats_to_the_byte_whatever_ran_before(tmp_path, plant):
    gusty = replace(loaded().scenarios["slope-hold"], duration=2.0)

    def logs(folder, scenarios, seed=3):
        result = bench(loaded(), scenarios=scenarios, plant=plant, seed=seed, out=tmp_path / folder)
        return [result[name].log.read_bytes() for name in ("slope-hold", "frames-corrupted")]

    first = logs("a", [gusty, "frames-corrupted"])
    assert logs("b", ["hose-burst", "frames-corrupted", gusty]) == first
    assert logs("c", [gusty, "frames-corrupted"], seed=4)[0][-500:] != first[0][-500:]


def test_a_killed_run_leaves_a_readable_log(tmp_path):
    rig = write_rig(tmp_path, '[scenarios.long]\nduration = "1 day"')
    command = [sys.executable, "-m", "linkrig", "bench", rig, "--scenario", "long", "--plant", "compiled"]
    path = tmp_path / "linkrig-out/logs/long.csv"
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not (path.exists() and path.stat().st_size > 100_000):
                time.sleep(0.05)
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    log = read_log(path)
    assert np.diff(log.columns["time"]) == pytest.approx(0.01)
    assert len(log.columns["time"]) > 300
    assert "result" not in log.facts


def test_ctrl_c_stops_the_controller_and_keeps_the_log(tmp_path):
    def interrupt(now):
        if now.time > 2:
            raise KeyboardInterrupt

    controller = ReferenceController()
    with pytest.raises(KeyboardInterrupt):
        benched(controller, "slew", out=tmp_path, watch=interrupt)
    assert (controller.state, controller.command) == (State.DISABLED, 0)
    assert read_log(tmp_path / "logs/slew.csv").columns["time"][-1] > 2


def test_a_run_that_diverges_keeps_its_log_and_the_next_one_runs(tmp_path):
    rig = write_rig(tmp_path, '[scenarios.storm]\nduration = 5\nconditions = { gust = "5e7 N*m" }')
    result = simulate(rig, scenarios=["storm", "sensor-open"], out=tmp_path)
    storm = result["storm"]
    assert storm.no_verdict.startswith("the simulation diverged at")
    assert (storm.checks, result.passed, result["sensor-open"].passed) == ((), False, True)
    log = read_log(storm.log)
    assert log.facts["result"] == f"no verdict: {storm.no_verdict}"
    assert 0 < len(log.columns["time"]) < 500
    assert np.isfinite(log.columns["true_stroke"]).all()


@pytest.mark.slow
def test_memory_does_not_grow_with_a_runs_length(tmp_path, monkeypatch):
    monkeypatch.setattr(trace, "MAX_ROWS", 2000)
    monkeypatch.setattr("linkrig.hil.bench.runner._MOST_ROWS", 10)
    held = {}

    def watch(now):
        if (third := int(now.time / 30)) not in held:
            # Collecting empties Python's free lists. It must find nothing, as a run does without it.
            held[third] = gc.collect(), tracemalloc.get_traced_memory()[0]

    with open_bench(loaded(), port=LocalPort(), plant="compiled") as opened:
        tracemalloc.start()
        try:
            opened.run(replace(loaded().scenarios["slope-hold"], duration=90.5), logs=tmp_path, watch=watch)
        finally:
            tracemalloc.stop()
    # One float kept for each of these 6000 ticks would take 200 kB.
    assert held[3][1] - held[1][1] < 50e3
    assert held[2][0] == held[3][0] == 0


def test_a_row_cut_short_is_left_out(tmp_path):
    text = FROZEN.read_text(encoding="utf-8")
    (tmp_path / "cut.csv").write_text(text[: text.index("# result") - 20], encoding="utf-8")
    assert read_log(tmp_path / "cut.csv").columns["time"].tolist() == [0, 0.01]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format 1", "format 2", "upgrade"),
        ("# linkrig log", "time", "not a linkrig log"),
        ("\n0.01,", "\n", "row"),
    ],
)
def test_a_damaged_log_is_refused(tmp_path, old, new, said):
    (tmp_path / "log.csv").write_text(FROZEN.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=said):
        read_log(tmp_path / "log.csv")


def test_only_a_log_is_replaced(tmp_path):
    (tmp_path / "mine.csv").write_text("a,b\n")
    with pytest.raises(InputError, match="not a linkrig log"):
        LogWriter(tmp_path / "mine.csv", {}, {"time": "s"})
    assert (tmp_path / "mine.csv").read_text() == "a,b\n"


def test_users_text_starts_no_row_and_no_formula(tmp_path):
    LogWriter(tmp_path / "log.csv", {"rig": 'a,=1+1;@x\n=2,"-3"\r4'}, {"time": "s"}).close()
    *comments, header = csv.reader((tmp_path / "log.csv").read_text().splitlines())
    assert header == ["time [s]"]
    assert all(row[0].startswith("#") for row in comments)
    assert not any(cell.startswith(tuple("=+-@")) for row in comments for cell in row)
