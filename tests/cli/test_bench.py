import json
import os
import re
import select
import subprocess
import sys
from contextlib import closing

import pytest
from lxml import etree
from typer.testing import CliRunner

from linkrig.cli.main import app
from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.host.serving import PtyPort
from linkrig.firmware_interface.reference import device
from linkrig.firmware_interface.wire.messages import Feature
from linkrig.hil.logs.log_file import read_log
from tests.cli.in_process import answered, printed
from tests.hil.benches import CHUTE, EXAMPLES, write_rig
from tests.hil.faulty_controllers import NoWatchdog, SlowReplies

SHORT = '[scenarios.short]\nlike = "sensor-open"\nfaults = []\nduration = "2 s"\n'
TEXT = '[codec]\nkind = "text"\nsend = ["setpoint", "output"]\nreply = ["command"]\n'
REAL_TIME = ("--scenario", "short", "--clock", "realtime", "--plant", "compiled", "--json")


def junit_counts(path):
    root = etree.parse(path).getroot()
    return [int(root.get(count)) for count in ("tests", "failures", "errors")]


def test_by_default_it_slews_the_chute_in_pybullet_over_a_pseudo_terminal(linkrig, tmp_path):
    ran = linkrig("bench", "--json", "--junit", "bench.xml")
    answer = ran.json
    assert (ran.status, answer["passed"], answer["plant"], answer["clock"]) == (
        0,
        True,
        "pybullet",
        "lockstep",
    )
    assert answer["port"].startswith("/dev/")
    names = {check["name"] for check in answer["checks"]}
    assert names >= {"tracking error", "overshoot", "settling time", "peak pressure"}
    assert junit_counts(tmp_path / "bench.xml") == [len(names), 0, 0]
    assert answer["files"] == ["linkrig-out/logs/slew.csv", "bench.xml", "linkrig-out/report.html"]
    assert len(read_log(tmp_path / answer["files"][0]).columns["time"]) == 2301


def test_a_bug_exits_with_1(linkrig, tmp_path):
    with launch_controller(NoWatchdog) as port:
        ran = linkrig("bench", "--port", port, "--scenario", "cable-pulled", "--junit", "bench.xml")
    assert ran.status == 1
    assert "FAIL  valve centred after cable pulled" in ran.stdout
    assert "FAIL  travel after cable pulled" in ran.stdout
    assert junit_counts(tmp_path / "bench.xml")[1:] == [3, 0]


def test_a_late_controller_exits_with_1(linkrig, tmp_path):
    # With these budgets a busy machine cannot take the blame.
    rig = write_rig(tmp_path, f'{SHORT}[bench]\nlate_ticks = "100 %"\nlongest_pause = "1 h"')
    with launch_controller(SlowReplies) as port:
        ran = linkrig("bench", rig, "--port", port, *REAL_TIME)
    assert ran.status == 1
    assert "late replies" in [check["name"] for check in ran.json["checks"] if not check["passed"]]
    assert ran.json["runs"][0]["timing"]["round_trip"]["max"] > 0.015


def test_a_late_bench_exits_with_3(linkrig, tmp_path):
    rig = write_rig(tmp_path, f'{SHORT}[bench]\nlongest_pause = "1 ns"')
    ran = linkrig("bench", rig, *REAL_TIME, "--junit", "bench.xml")
    assert (ran.status, ran.json["passed"]) == (3, False)
    assert "the bench was late, not the controller" in ran.stderr
    assert junit_counts(tmp_path / "bench.xml") == [1, 0, 1]
    assert (tmp_path / "linkrig-out/report.html").exists()


def test_a_line_that_is_too_slow_exits_with_2(linkrig):
    ran = linkrig("bench", "--clock", "realtime", "--rate", "1000")
    assert ran.status == 2
    assert "use --baud 921600" in ran.stderr


def test_a_missing_port_exits_with_3_and_replaces_old_passes(linkrig, tmp_path):
    (tmp_path / "bench.xml").write_text('<testsuites tests="7" failures="0" errors="0"/>')
    ran = linkrig("bench", "--port", tmp_path / "ttyUSB9", "--junit", "bench.xml")
    assert ran.status == 3
    assert "no such port" in ran.stderr
    assert junit_counts(tmp_path / "bench.xml") == [1, 0, 1]


@pytest.mark.parametrize("codec", ["", TEXT])
@pytest.mark.slow
def test_a_mute_port_is_found_before_anything_is_compiled(linkrig, tmp_path, monkeypatch, codec):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with closing(PtyPort()) as mute:
        ran = linkrig("bench", write_rig(tmp_path, codec), "--port", mute.name, "--json")
    assert (ran.status, ran.json["passed"]) == (3, False)
    assert "the controller does not answer" in ran.stderr
    assert (tmp_path / "cache").is_dir() and not list((tmp_path / "cache").rglob("*.nbc"))


def test_a_skipped_scenario_is_in_the_junit_file(tmp_path, monkeypatch):
    scenarios = "--scenario", "sensor-open", "--scenario", "controller-reset"
    monkeypatch.setattr(device, "_FEATURES", device._FEATURES & ~Feature.RESTART)
    text = printed("simulate", *scenarios, "--out", tmp_path, "--junit", tmp_path / "bench.xml")
    assert re.search(r"Skipped: controller-reset: .*restarts it", text)
    assert text.splitlines()[-1].endswith("checks passed; 1 skipped and not judged")
    root = etree.parse(tmp_path / "bench.xml").getroot()
    (skipped,) = root.findall("testsuite[@name='controller-reset']/testcase/skipped")
    assert root.get("skipped") == "1" and "restarts it" in skipped.get("message")


def test_strict_fails_on_a_skip_until_the_rig_leaves_it_out(tmp_path, monkeypatch):
    base = "standard_scenarios = false\n" + CHUTE
    tables = "[scenarios.sensor-open]\n[scenarios.controller-reset]\n"
    monkeypatch.setattr(device, "_FEATURES", device._FEATURES & ~Feature.RESTART)

    def simulated(more, *flags):
        rig = write_rig(tmp_path, tables + more, base)
        arguments = "simulate", rig, "--scenario", "faults", "--out", tmp_path, "--json", *flags
        ran = CliRunner().invoke(app, list(map(str, arguments)))
        answer = json.loads(ran.stdout)
        return ran.exit_code, answer["counts"]["skipped"], list(answer["skipped"])

    assert simulated("") == (0, 1, ["controller-reset"])
    assert simulated("", "--strict") == (1, 1, ["controller-reset"])
    assert simulated("leave_out = true", "--strict") == (0, 0, [])


def test_a_terminal_gets_the_live_view(tmp_path):
    rig = write_rig(tmp_path, '[scenarios.long]\nlike = "slew"\nduration = "1 day"')
    command = [sys.executable, "-m", "linkrig", "bench", rig, "--scenario", "long", "--plant", "compiled"]
    (screen, terminal), seen = os.openpty(), b""
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal) as process:
        try:
            while process.poll() is None and seen.count(b"late replies") < 2:
                if select.select([screen], [], [], 0.1)[0]:
                    seen += os.read(screen, 4096)
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    for shown in ("of 86400.0 s", "°   setpoint", "bar", "active", "0 errors"):
        assert shown in seen.decode(errors="replace")


def test_simulate_runs_the_motion_scenarios_and_sizes_the_drive(tmp_path):
    answer = answered("simulate", EXAMPLES / "boom.toml", "--out", tmp_path)
    names = [run["scenario"] for run in answer["runs"]]
    assert answer["passed"]
    assert names == [
        *("slew", "step-low", "step-middle", "step-high", "trailer", "slope-hold"),
        *("reversal", "end-stop", "cold-oil", "open-loop"),
    ]
    measures = answer["runs"][-1]["measures"]
    assert [name for name, value in measures.items() if value is not None] == ["pressure"]
    assert {path.stem for path in (tmp_path / "logs").iterdir()} == set(names)
    assert "Resonance" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_simulate_also_writes_mdf4(tmp_path):
    answer = answered("simulate", "--scenario", "sensor-open", "--mdf", "--out", tmp_path)
    assert answer["files"][1] == str(tmp_path / "logs/sensor-open.mf4")
    assert (tmp_path / "logs/sensor-open.mf4").read_bytes().startswith(b"MDF     4")
