"""Whatever goes wrong around a run: no traceback, no status 1, no stale pass and nothing lost."""

import contextlib
import csv
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from linkrig import InputError, NoVerdictError, simulate
from linkrig.cli import main
from linkrig.common.outputs import exclusive_use
from linkrig.common.terminal_text import SPELL_OUT, command_line
from linkrig.common.workers import core_count
from tests.cli.in_process import printed
from tests.mechanisms.toml_model.published import EXAMPLES

FOUR_BAR = EXAMPLES / "four_bar.toml"


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def soon(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@pytest.mark.parametrize(
    ("flag", "name"), [("--csv", "m.toml"), ("--csv", "other.toml"), ("--csv", "arm.xml")]
)
def test_an_output_never_replaces_a_model(tmp_path, flag, name):
    for copy in ("m.toml", "other.toml"):
        shutil.copy(FOUR_BAR, tmp_path / copy)
    (tmp_path / "arm.xml").write_text("<mujoco>\n</mujoco>")
    before = (tmp_path / name).read_bytes()
    with pytest.raises(InputError, match="choose another name"):
        printed("analyze", tmp_path / "m.toml", flag, tmp_path / name)
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize("flag", ["--out", "--junit"])
def test_a_place_that_cannot_be_written_is_found_before_the_work(tmp_path, flag):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write here"):
        printed("validate", "no such model", flag, tmp_path / "file" / "below")


def test_an_earlier_pass_is_set_aside_and_kept_until_there_is_a_new_report(tmp_path):
    printed("analyze", FOUR_BAR, "--out", tmp_path)
    first = (tmp_path / "report.html").read_bytes()
    for _ in range(2):
        with pytest.raises(InputError):
            printed("analyze", "no such model", "--out", tmp_path)
        assert "No verdict" in (tmp_path / "report.html").read_text()
        assert (tmp_path / "report.earlier.html").read_bytes() == first
    printed("analyze", FOUR_BAR, "--out", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]


def test_a_second_run_into_the_same_folder_is_refused(tmp_path):
    with exclusive_use(tmp_path / "logs"), pytest.raises(InputError, match="another run is writing here"):
        simulate(scenarios="slew", out=tmp_path)
    assert list((tmp_path / "logs").glob("*.csv")) == []


@pytest.mark.parametrize(
    ("crash", "said"),
    [
        (ZeroDivisionError("division by zero"), "linkrig itself failed"),
        (MemoryError(), "memory ran out"),
        (OSError(28, "No space left on device"), "the disk is full"),
        (BrokenPipeError(32, "Broken pipe"), "was closed"),
        (NoVerdictError("the name \x1b[2Jhides this"), "the name \ufffd[2J"),
    ],
)
def test_a_crash_is_no_verdict_and_never_a_failed_check(monkeypatch, capsys, tmp_path, crash, said):
    def fail(*_, **__):
        raise crash

    monkeypatch.setattr("linkrig.sim.validation.validate_all", fail)
    monkeypatch.setattr(main, "show_doubts", lambda: None)
    monkeypatch.setattr(sys, "argv", ["linkrig", "validate", "--junit", str(tmp_path / "junit.xml")])
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as ended:
        main.main()
    assert ended.value.code == 3
    assert said in capsys.readouterr().err
    assert 'errors="1"' in (tmp_path / "junit.xml").read_text()


def test_a_command_that_was_started_with_no_output_still_works(monkeypatch, tmp_path):
    monkeypatch.setattr(main, "show_doubts", lambda: None)
    monkeypatch.setattr(sys, "argv", ["linkrig", "analyze", str(FOUR_BAR), "--csv", str(tmp_path / "m.csv")])
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(SystemExit) as ended:
        main.main()
    sys.stdout.close()
    assert ended.value.code == 0
    assert (tmp_path / "m.csv").is_file()


def test_escape_codes_in_a_name_do_not_reach_the_terminal(tmp_path):
    lines = [line for line in FOUR_BAR.read_text().splitlines() if not line.startswith("name")]
    (tmp_path / "m.toml").write_text("\n".join([r'name = "a\u001b]0;title\u0007\u009b2Jb"', *lines]))
    text = printed("analyze", tmp_path / "m.toml")
    assert "a\ufffd]0;title" in text
    assert not set(text) & {"\x1b", "\x07", "\x9b"}


def test_signs_that_a_code_page_lacks_are_spelled_out():
    assert "≤ 0.5°, λ ≥ −2 m²".encode("cp1252", SPELL_OUT).decode("cp1252") == "<= 0.5°, lambda >= -2 m²"


@pytest.mark.parametrize(("system", "quoted"), [("linux", "'my rig.toml'"), ("win32", '"my rig.toml"')])
def test_a_command_is_quoted_for_the_shell_that_it_is_pasted_into(monkeypatch, system, quoted):
    monkeypatch.setattr(sys, "platform", system)
    assert command_line("linkrig", "bench", "my rig.toml") == f"linkrig bench {quoted}"


@pytest.mark.slow
@pytest.mark.skipif(core_count() < 2, reason="one core starts no workers")
@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_sweep_keeps_its_finished_cases_and_leaves_no_worker(tmp_path, ending, status):
    command = [sys.executable, "-m", "linkrig", "sweep", "twin-crank", "--vary", "rod=+-5%:50000"]
    with subprocess.Popen(
        [*command, "--csv", "table.csv"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        # A test that runs in the background inherits a deaf SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        partial = tmp_path / "table.partial.csv"
        try:
            soon(lambda: partial.exists() and partial.read_text().count("\n") > 40)
            workers = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.send_signal(ending)
        said = run.communicate()[1]
    assert run.returncode == status
    assert b"Traceback" not in said
    assert len(workers) >= 2
    soon(lambda: not any(map(is_alive, workers)))
    header, *rows = csv.reader(partial.read_text().splitlines())
    assert [int(row[0]) for row in rows] == list(range(len(rows)))
    assert {len(row) for row in rows} == {len(header)}
