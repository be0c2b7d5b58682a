"""The plugin as a user meets it: in a pytest of its own, loaded through its entry point."""

import os
import subprocess
import sys

import pytest
from lxml import etree

from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.hil.logs.log_file import read_log
from tests.firmware_interface.board.programs import SKETCH, built_sketch, require_emulator
from tests.firmware_interface.hosts import peer
from tests.hil.benches import write_rig
from tests.hil.faulty_controllers import FAULTY
from tests.test_docs import ROOT

EXAMPLE = (ROOT / "examples" / "test_controller.py").read_text(encoding="utf-8")
ONE_TEST = "def test_it(linkrig_bench):\n    linkrig_bench.check('step-low')\n"


class Watchless(ReferenceController):
    name = "watchless 1.0"

    def host_is_lost(self, silence):
        return False


@pytest.fixture
def their_pytest(tmp_path):
    """Runs a file of tests, and gives the output, the JUnit suite, and each test's outcome and message."""

    def run(tests, *options):
        (tmp_path / "test_theirs.py").write_text(tests, encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "--junitxml=junit.xml", "--basetemp=temp", *options]
        command += "-p", "no:hypothesispytest"  # it would add seconds to each run, and plays no part
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        (suite,) = etree.parse(tmp_path / "junit.xml").getroot()
        outcomes = {
            case.get("name"): (case[0].tag, case[0].text) if len(case) else ("passed", "")
            for case in suite.iter("testcase")
        }
        return done.stdout, suite, outcomes

    return run


def test_the_example_passes_with_the_reference_controller(their_pytest, tmp_path):
    output, suite, outcomes = their_pytest(EXAMPLE, "--linkrig-out=kept", "--linkrig-plant=compiled")
    assert list(outcomes.values()) == 6 * [("passed", "")], output
    assert "warning" not in output and output.count("these tests ran linkrig's reference controller") == 1
    properties = {each.get("name"): each.get("value") for each in suite.iter("property")}
    assert properties["linkrig.firmware"] == ReferenceController.name
    assert len(list((tmp_path / "kept").glob("test_*/*.csv"))) == 6


@pytest.mark.slow
def test_the_example_finds_the_bug_of_a_controller_on_a_port(their_pytest, tmp_path):
    with launch_controller(Watchless) as port:
        output, _, outcomes = their_pytest(EXAMPLE, f"--linkrig-port={port}", "--linkrig-plant=compiled")
    outcome, message = outcomes.pop("test_it_stops_on_a_fault[cable-pulled]")
    assert list(outcomes.values()) == 5 * [("passed", "")], output
    assert outcome == "failure" and "valve centred after cable pulled" in message and "at most 100" in message
    log = read_log(tmp_path / message.rpartition("The logs are in ")[2] / "cable-pulled.csv")
    assert (log.facts["firmware"], log.facts["plant"]) == ("watchless 1.0", "compiled")


def test_the_options_reach_the_bench_and_errors_are_plain(their_pytest):
    tests = """
from dataclasses import replace
from linkrig.firmware_interface.wire.messages import Feature, Identity

def test_options(linkrig_bench):
    setup = linkrig_bench.setup
    assert (linkrig_bench.rig.name, setup.rate, setup.seed, setup.baud) == ("boom", 50, 7, 57600)

def test_misspelt(linkrig_bench):
    linkrig_bench.check("slw")

def test_not_staged(linkrig_bench, monkeypatch):
    monkeypatch.setattr(linkrig_bench._bench.connection.link, "identity", Identity("plain", Feature.NONE))
    linkrig_bench.check("controller-reset")

def test_part_of_a_group(linkrig_bench, monkeypatch):
    connection = linkrig_bench._bench.connection
    abilities = replace(connection.capabilities, unsupported_faults={"cable-pulled": "no cable"})
    monkeypatch.setattr(type(connection), "capabilities", abilities)
    result = linkrig_bench.check(["cable-pulled", "hose-burst"])
    assert (result.runs[0].scenario.name, result.skipped) == ("hose-burst", {"cable-pulled": "no cable"})

def test_strict(linkrig_bench, monkeypatch, pytestconfig):
    monkeypatch.setattr(pytestconfig.option, "linkrig_strict", True)
    test_part_of_a_group(linkrig_bench, monkeypatch)

def test_no_verdict(linkrig_bench, monkeypatch):
    link = linkrig_bench._bench.connection.link
    monkeypatch.setattr(link, "patience", 0.1)
    monkeypatch.setattr(link.port, "write", lambda data: None)
    linkrig_bench.run("slew")
"""
    options = f"rig={ROOT / 'examples' / 'boom.toml'}", "rate=50", "seed=7", "baud=57600", "plant=compiled"
    output, _, outcomes = their_pytest(tests, *(f"--linkrig-{option}" for option in options))
    assert [outcome for outcome, _ in outcomes.values()] == [
        "passed",
        "failure",
        "skipped",
        "passed",
        "failure",
        "failure",
    ], output
    assert outcomes["test_misspelt"][1] == "unknown scenario 'slw'; did you mean 'slew'?"
    assert outcomes["test_no_verdict"][1].startswith("No verdict")
    assert outcomes["test_strict"][1] == "cable-pulled cannot be run: no cable"
    for said in ("1 of 2 scenarios were skipped", "watchdog and clock were not tried", "The load fell by"):
        assert said in output.partition("warnings summary")[2]


OWN_CODEC = """
from linkrig import Codec, Reply

class Mute(Codec):
    def encode(self, tick):
        return b"ping"

    def decode(self, data):
        return [Reply(0.0)] * data.count(b"!")
"""
FIXTURE = "\nimport pytest\n@pytest.fixture(scope='session')\ndef linkrig_codec():\n    return Mute()\n"


@pytest.mark.parametrize(
    ("more", "options"),
    [
        ("", ["--linkrig-codec=own.py:Mute"]),
        pytest.param("", ["--linkrig-rig=rig.toml", "--linkrig-allow-code"], marks=pytest.mark.slow),
        pytest.param(OWN_CODEC + FIXTURE, [], marks=pytest.mark.slow),
    ],
    ids=["flag", "rig", "fixture"],
)
@pytest.mark.slow
def test_a_codec_of_the_users_own_reaches_the_fixture(their_pytest, tmp_path, more, options):
    (tmp_path / "own.py").write_text(OWN_CODEC)
    write_rig(tmp_path, '[codec]\nkind = "python"\nclass = "own.py:Mute"')
    test = "def test_it(linkrig_bench):\n    assert linkrig_bench.setup.firmware == 'unnamed (Mute)'\n"
    with peer(lambda data: b"!" * data.count(b"g")) as port:
        output, _, outcomes = their_pytest(
            test + more, f"--linkrig-port={port}", "--linkrig-plant=compiled", *options
        )
    assert outcomes == {"test_it": ("passed", "")}, output


@pytest.mark.slow
def test_the_fixture_runs_firmware_on_the_rigs_board(their_pytest, tmp_path):
    require_emulator()
    options = f"--linkrig-rig={SKETCH / 'rig.toml'}", f"--linkrig-firmware={built_sketch(tmp_path).name}"
    test = "def test_it(linkrig_bench):\n    linkrig_bench.check('sensor-open')\n"
    output, _, outcomes = their_pytest(test, *options, "--linkrig-plant=compiled")
    assert outcomes == {"test_it": ("passed", "")}, output


def test_a_missing_port_is_an_error_and_never_falls_back_to_the_reference(their_pytest, tmp_path):
    output, _, outcomes = their_pytest(ONE_TEST, f"--linkrig-port={tmp_path / 'ttyNone'}")
    outcome, message = outcomes["test_it"]
    assert outcome == "error" and "no such port" in message and "Traceback" not in output


@pytest.mark.slow
def test_parallel_workers_may_not_share_a_port(their_pytest, tmp_path):
    _, _, outcomes = their_pytest(ONE_TEST, f"--linkrig-port={tmp_path / 'ttyNone'}", "-n2")
    assert "-n 0" in outcomes["test_it"][1]


def test_a_run_that_does_not_use_the_fixture_imports_nothing_heavy(their_pytest):
    tests = """
import sys

def test_light():
    ours = {name for name in sys.modules if name.partition(".")[0] == "linkrig"}
    assert ours == {"linkrig", "linkrig.hil", "linkrig.hil.pytest_plugin"}
    assert not sys.modules.keys() & {"numpy", "numba", "pydantic", "serial", "pybullet"}
"""
    output, _, outcomes = their_pytest(tests)
    assert outcomes == {"test_light": ("passed", "")}, output


@pytest.mark.slow
def test_the_fixture_searches_and_a_failure_comes_with_its_table(their_pytest):
    test = "def test_it(linkrig_bench):\n    linkrig_bench.check('explore')\n"
    output, _, outcomes = their_pytest(test, "--linkrig-runs=1", "--linkrig-plant=compiled")
    assert outcomes == {"test_it": ("passed", "")} and "test_it tried the stroke" in output
    with launch_controller(FAULTY["wrong-sign"]) as port:
        _, _, outcomes = their_pytest(
            test, f"--linkrig-port={port}", "--linkrig-runs=1", "--linkrig-plant=compiled"
        )
    assert outcomes["test_it"][0] == "failure" and "[scenarios.found-1]" in outcomes["test_it"][1]
