"""The real window, on a virtual display, worked with a virtual mouse."""

import json
import signal
import subprocess
import sys
import time

import pytest

from tests.mechanisms.toml_model.published import EXAMPLES
from tests.tools import require

# Where PyBullet puts its first slider's bar in a window of 1024 × 768, and how far below each next one is.
SLIDER_LEFT, SLIDER_RIGHT, SLIDER_Y, SLIDER_PITCH = 790, 990, 106, 44

# The viewer as the command runs it, but saying where the joints are after each frame.
WATCHED = """
import json, os, signal, sys
from linkrig.sim.bullet import viewer

out, Viewing = os.fdopen(os.dup(1), "w"), viewer.Viewing
def tell(q, gap):
    print(json.dumps({"q": q, "loop_gap": gap}), file=out, flush=True)
    return Viewing(q, gap)
viewer.Viewing = tell
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits it ignored
viewer.view(sys.argv[1])
"""

# The vane engine, with its slider left at its far end until it has settled, and then moved back.
PARKED = """
import json, math
from linkrig.sim.bullet import viewer

places = [4.5] * 20 + [math.tau] * 100
def read(slider):
    if not places:
        raise KeyboardInterrupt
    slider._asked = places.pop()
viewer._Slider.read, viewer._LAG = read, 0.04
print(json.dumps(viewer.view("vane-engine").q))
"""

# The world goes between two frames, as it does when Esc is pressed then.
LEFT = """
from linkrig.sim.bullet import viewer

viewer.time.sleep = lambda _: viewer.pybullet.disconnect()
print(viewer.view("chute").q["cylinder"])
"""


@pytest.fixture
def display(monkeypatch):
    command = [require("Xvfb"), "-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        yield
        server.terminate()


def click(x, y):
    actions = ["mousemove", x, y, "sleep", 0.1, "mousedown", 1, "sleep", 0.1, "mouseup", 1]
    subprocess.run([require("xdotool"), *map(str, actions)], check=True)


def test_each_input_has_a_slider_that_moves_it_alone(display):
    command = [sys.executable, "-c", WATCHED, EXAMPLES / "excavator.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as viewer:
        try:
            frames = (frame for frame in map(json.loads, viewer.stdout) if frame["q"])
            start, clicked = next(frames)["q"], -float("inf")
            for frame in frames:
                q = frame["q"]
                if q["crowd"] > start["crowd"] + 0.05 and q["curl"] < start["curl"] - 0.05:
                    break
                # The window takes clicks only once it has drawn the sliders.
                is_ignored = min(abs(q[name] - start[name]) for name in ("crowd", "curl")) < 1e-4
                if is_ignored and time.monotonic() > clicked + 3:
                    click(SLIDER_RIGHT - 10, SLIDER_Y + SLIDER_PITCH)
                    click(SLIDER_LEFT + 10, SLIDER_Y + 2 * SLIDER_PITCH)
                    clicked = time.monotonic()
            else:
                pytest.fail("the viewer ended by itself")
            viewer.send_signal(signal.SIGINT)
            viewer.stdout.read()
            assert viewer.wait() == 0
        finally:
            viewer.kill()
    assert q["lift"] == pytest.approx(start["lift"], abs=1e-5)
    assert abs(q["wrist"] - start["wrist"]) > 0.05
    assert frame["loop_gap"] < 1e-4


@pytest.mark.parametrize(
    "action", [["windowkill"], ["mousemove", "500", "300", "key", "Escape"]], ids=["close", "esc"]
)
def test_leaving_by_the_window_is_no_failure(display, action):
    command = [sys.executable, "-c", WATCHED, EXAMPLES / "four_bar.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as viewer:
        try:
            viewer.stdout.readline()
            window = ["search", "--sync", "--name", "Bullet"] if action == ["windowkill"] else []
            subprocess.run([require("xdotool"), *window, *action], check=True)
            viewer.stdout.read()
            assert viewer.wait() == 0
        finally:
            viewer.kill()


@pytest.mark.slow
def test_leaving_between_two_frames_is_no_failure(display):
    ran = subprocess.run([sys.executable, "-c", LEFT], capture_output=True, text=True, check=True)
    assert float(ran.stdout) == pytest.approx(0.43)


def test_the_command_ends_after_its_duration_and_prints_only_json(display, linkrig):
    ran = linkrig("view", "chute", "--start", "cylinder=430mm", "--duration", "0.3s", "--json")
    assert ran.status == 0
    assert ran.json["q"]["chute"] == pytest.approx(2.40198, abs=1e-4)


def test_without_a_display_it_says_so(linkrig, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    ran = linkrig("view", "chute")
    assert ran.status == 2
    assert "no X display" in ran.stderr


@pytest.mark.slow
def test_a_slider_that_rests_on_a_singular_pose_keeps_the_cranks_parallel(display):
    ran = subprocess.run([sys.executable, "-c", PARKED], capture_output=True, text=True, check=True)
    q = json.loads(ran.stdout)
    assert 4 < q["crank"] < 5
    assert q["upper_crank"] == pytest.approx(q["crank"], abs=1e-3)
