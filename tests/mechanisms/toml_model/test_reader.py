import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.formats.loading import load_model
from linkrig.mechanisms.analysis import analyze
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.toml_model.sketches import CAM, FOUR_BAR, altered

ARM = """
angle_unit = "deg"
inputs = ["arm"]
points = { O = [0, 0], T = [2, 0] }
links = { ground = ["O"], arm = { points = ["O", "T"], mass = 3 } }
"""


def place(model, joint):
    return complex(*model.joint(joint).at)


def test_pins_are_named_after_grounded_links_and_points_and_measure_directions(load):
    model = load(FOUR_BAR)
    assert model.joint_names == ("crank", "A", "B", "rocker")
    a, b, q = (place(model, name) for name in ("A", "B", "rocker"))
    assert (abs(b - a), abs(b - q)) == pytest.approx((0.12, 0.08), abs=1e-14)
    assert model.joint("crank").q0 == pytest.approx(math.pi / 2)
    assert model.joint("rocker").q0 == pytest.approx(cmath.phase(b - q))
    assert model.joint("A").q0 == pytest.approx(cmath.phase((b - a) / a))
    assert model.joint("B").q0 == pytest.approx(cmath.phase((q - b) / (b - a)))


def test_a_pin_can_be_renamed_zeroed_and_reversed(load):
    plain = load(FOUR_BAR)
    named = load(
        FOUR_BAR + '[pins]\nswing = { at = "Q", clockwise = true }\nknee = { at = "B", on = "rocker" }'
    )
    assert (named.joint("knee").parent, named.joint("knee").child) == ("rocker", "coupler")
    before, after = (kinematic_response(model, [0.0, 1.0, 2.0]).q for model in (plain, named))
    assert after["swing"] == pytest.approx(-before["rocker"])
    assert after["knee"] == pytest.approx(-before["B"])
    zeroed = load(altered(FOUR_BAR, "inputs.crank", "inputs.motor") + '[pins.motor]\nat = "O"\nangle = 0')
    assert kinematic_response(zeroed, [1 - math.pi / 2]).q["rocker"] == pytest.approx(before["rocker"][1])


def test_three_links_on_one_pin_hang_on_the_first_unless_told(load):
    text = altered(FOUR_BAR, "[links]\n", 'C = [260, 60]\n[links]\nram = ["C"]\n')
    text = altered(text, "[inputs", 'rod = ["B", "C"]\n[slides]\nfeed = { link = "ram", along = 0 }\n[inputs')
    model, told = load(text), load(text + '[pins]\nknee = { at = "B", link = "rod", on = "rocker" }')
    assert {(j.name, j.parent) for j in model.joints if j.name[0] == "B"} == {
        ("B_rocker", "coupler"),
        ("B_rod", "coupler"),
    }
    assert told.joint("knee").parent == "rocker"
    assert analyze(told).columns()["feed.q"] == pytest.approx(analyze(model).columns()["feed.q"])


def test_a_pin_starts_in_the_turn_of_its_range(load):
    text = ARM.replace("[2, 0]", "[-2, -2]").replace('["arm"]', "{ arm = { range = [170, 250] } }")
    assert load(text).joint("arm").q0 == pytest.approx(math.radians(225))


def test_lengths_that_put_three_points_in_line_do_so_exactly(load):
    text = ARM.replace('"T"], mass = 3', '"T", "M"], lengths = { O-T = 0.7, O-M = 0.3, M-T = 0.4 }')
    assert dict(load(text.replace("T = [", "M = [1, 0.1], T = [")).body("arm").tracers)["M"] == pytest.approx(
        (0.3, 0.0), abs=1e-15
    )


@given(st.lists(st.floats(-12, 12), min_size=4, max_size=4), st.sampled_from([1, -1]))
def test_a_rough_sketch_changes_nothing_but_the_starting_pose(tmp_path_factory, errors, side):
    text = altered(
        FOUR_BAR, "B = [115, 80]", f"B = [{(115 if side > 0 else 55) + errors[0]}, {side * 75 + errors[1]}]"
    )
    text = altered(text, "A = [0, 40]", f"A = [{errors[2]}, {40 + errors[3]}]")
    path = tmp_path_factory.mktemp("rough") / "model.toml"
    path.write_text(altered(text, '["O", "A"]', '{ points = ["O", "A"], length = 40 }'))
    rocker = kinematic_response(load_model(path), [0.0]).q["rocker"][0]
    assert cmath.rect(1, rocker) == pytest.approx(-cmath.rect(1, -side * math.acos(-11 / 24)), abs=1e-10)


def test_a_sketch_far_from_any_assembly_earns_a_note(load):
    assert not any("sketched" in note for note in load(FOUR_BAR).notes)
    assert any("Joint B assembles" in note for note in load(FOUR_BAR, parameters={"reach": "70 mm"}).notes)


def test_masses_are_given_or_steel_and_the_note_says_which(load):
    arm = load(ARM).body("arm")
    assert (arm.mass, arm.centre, arm.inertia) == (3, (1, 0), pytest.approx(3 * (2**2 + 0.05**2) / 12))
    assert load(ARM).notes == ()
    steel = load(ARM.replace(", mass = 3", ""))
    assert steel.body("arm").mass == pytest.approx(7850 * 2 * 0.05**2)
    assert "No mass is given for arm, so steel bars 50 mm" in steel.notes[0]


@pytest.mark.parametrize(
    ("loads", "effort"),
    [
        ("gravity = [0, -10]", 30 * math.cos(1)),
        ('gravity = [0, -10]\nplane = "xz"', 30 * math.cos(1)),
        ('forces.f = { at = "T", direction = 90, size = "1 kN" }', -2000 * math.cos(1)),
        ('forces.f = { at = "T", direction = [0, 5], size = 4, follows = true }', -8),
        ('torques.t = { link = "arm", size = [[0, 0], ["2 rad", "10 Nm"]] }', -5),
        ('torques.t = { link = "arm", size = [[0, 0], ["0.4 rad", 4]], period = "0.8 rad" }', -2),
        (
            'joint_loads.j = { joint = "arm", size = 1, stiffness = "2 N*m/deg", rest = 10 }',
            360 / math.pi - 21,
        ),
        ('joint_loads.j = { joint = "arm", damping = "7 N*m*s" }', 7),
    ],
)
def test_each_load_needs_the_effort_worked_by_hand(load, loads, effort):
    assert analyze(load(ARM + loads), from_q=1, to_q=1, steps=1).drive.effort[0] == pytest.approx(effort)


def test_a_spring_is_slack_as_sketched(load):
    text = ARM.replace('["O"]', '["O", "S"]').replace("T = [", "S = [0, 2], T = [")
    effort = analyze(
        load(text + 'springs.s = { between = ["S", "T"], stiffness = 5 }'), steps=13
    ).drive.effort
    assert effort[:2] == pytest.approx([0, 5 * (math.sqrt(8) - 2) * 2 * math.cos(math.pi / 6)], abs=1e-12)


def test_cylinders_follow_the_inputs_and_may_be_passive(load):
    text = ARM.replace('["O"]', '["O", "S"]').replace("T = [", "S = [0, -1.5], T = [")
    ram = 'cylinders.ram = { between = ["S", "T"], range = [1, 3], start = 2'
    driven = load(text.replace('inputs = ["arm"]', "") + ram + " }")
    assert driven.joint("ram").q0 == pytest.approx(2)
    assert driven.joint("arm").q0 == pytest.approx(math.asin((4 - 4 - 2.25) / 6))
    assert driven.inputs[0].travel == driven.joint("ram").limits == (1, 3)
    passive = load(text + ram + ", driven = false }")
    assert ([entry.joint for entry in passive.inputs], passive.joint("ram").q0) == (["arm"], 2.5)


@pytest.mark.parametrize(
    ("radius", "exact", "tolerance"),
    [
        ('"50 mm + 8 mm * sin(angle)"', lambda turn: 0.05 + 0.008 * np.sin(turn), 1e-12),
        ('[[0, 50], [180, 60]]\nlaw = "harmonic"', lambda turn: 0.055 - 0.005 * np.cos(turn), 1e-12),
        (
            '[[0, 50], [90, 60], [360, 50]]\nlaw = "polynomial"',
            lambda turn: 0.05 + 0.01 * np.polyval([6, -15, 10, 0, 0, 0], turn / (math.pi / 2)),
            1e-12,
        ),
        (
            str([[deg, 50 + 8 * math.sin(math.radians(deg))] for deg in range(-180, 180, 5)]),
            lambda turn: 0.05 + 0.008 * np.sin(turn),
            1e-8,
        ),
    ],
    ids=["formula", "harmonic", "polynomial", "spline"],
)
def test_a_radial_follower_traces_the_radius_as_the_cam_turns_anticlockwise(load, radius, exact, tolerance):
    turn = np.linspace(0, 1.5, 11)
    lift = kinematic_response(load(f"{CAM}radius = {radius}"), turn).q["lift"]
    assert lift == pytest.approx(exact(turn), abs=tolerance)


def test_a_sketch_at_a_singular_pose_takes_the_branch_that_it_names(load):
    flat = """
        inputs = ["crank"]
        points = { O = [0, 0], A = [1, 0], Q = [3, 0], B = [4, 0] }
        links = { ground = ["O", "Q"], crank = ["O", "A"], bar = ["A", "B"], rocker = ["Q", "B"] }
    """
    for hint, ratio in ((0.8, 1.0), (-1.5, -2.0)):
        motion = kinematic_response(load(f"{flat}branch.rocker = {hint}"), [0.0])
        assert motion.ratio["rocker"][0] == pytest.approx(ratio)


RUSSIAN = (
    FOUR_BAR.replace("rocker =", '"коромысло 1" =').replace('"reach"', '"вылет"').replace("reach", '"вылет"')
)


@pytest.mark.parametrize(
    "saved",
    [
        RUSSIAN.encode("utf-8-sig"),
        RUSSIAN.replace("\n", "\r\n").encode("utf-16"),
        RUSSIAN.replace("\n", "\r").encode("utf-16-be"),
        f"# coding: cp1251\n{RUSSIAN}".encode("cp1251"),
    ],
    ids=["bom", "utf-16 and crlf", "utf-16 without a mark", "cp1251"],
)
def test_a_file_reads_the_same_however_it_was_saved(load, tmp_path, saved):
    path = tmp_path / "мои модели" / "four bar.TOML"
    path.parent.mkdir()
    path.write_bytes(saved)
    model = load_model(path)
    assert replace(model, name="model") == load(RUSSIAN)
    assert "коромысло 1" in model.joint_names
