import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import AssemblyError, InputError
from linkrig.mechanisms.constraints.mobility import mobility
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.loads import Force, Spring
from linkrig.mechanisms.linkage.model import Body, Input, Source
from linkrig.mechanisms.solver.assembly import assemble, drive_by
from linkrig.mechanisms.solver.kinematics import kinematic_response
from tests.mechanisms.linkages import four_bar, four_bar_answer, parallelograms, rod


def with_rocker(model, length):
    """The rocker is drawn too long or short, so that the knee is open."""
    knee = model.joint("b")
    arm = complex(*knee.at) - 3.2
    tip = 3.2 + arm / abs(arm) * length
    opened = replace(knee, child_at=(tip.real, tip.imag))
    return replace(model, joints=tuple(opened if joint is knee else joint for joint in model.joints))


def rocker_direction(model):
    return np.exp(1j * model.joint("rocker").q0)


def test_an_assembled_model_is_left_as_it_is():
    model = four_bar()
    assert assemble(model) is model


@pytest.mark.parametrize("side", [1, -1])
def test_an_open_drawing_closes_on_the_nearest_assembly_with_its_input_held(side):
    closed = assemble(with_rocker(four_bar(side=side), 2.8))
    assert closed.joint("crank").q0 == 0.7
    assert rocker_direction(closed) == pytest.approx(four_bar_answer(0.7, rocker=2.8, side=side)[0])


def test_the_input_gives_way_when_the_loop_cannot_close_where_it_is_drawn():
    closed = assemble(with_rocker(four_bar(), 6.5))
    assert abs(complex(*closed.joint("b").at) - 3.2) == pytest.approx(6.5)
    assert abs(complex(*closed.joint("b").at) - complex(*closed.joint("a").at)) == pytest.approx(3.0)


def test_a_loop_that_closes_nowhere_is_named_with_its_line():
    model = replace(with_rocker(four_bar(), 9.0), source=Source("arm.toml", {"b": 12}))
    with pytest.raises(AssemblyError, match=r"arm.toml:12: .*loop through 'b' does not close"):
        assemble(model)


def test_a_start_on_another_joint_chooses_the_assembly():
    other = assemble(four_bar(), {"crank": 2.0, "rocker": -2.0})
    assert rocker_direction(other) == pytest.approx(four_bar_answer(2.0, side=-1)[0])


def test_redrawing_changes_no_result():
    loads = (
        Force("f", "coupler", (2, 2), (1, 1), 9.0, True),
        Spring("s", "ground", (0, 3), "rocker", (3, 1), 5.0),
    )
    model, angles = four_bar(gravity=(0, -9.81, 0), loads=loads), np.linspace(0, 6, 20)
    before, after = (kinematic_response(m, angles, 3.0) for m in (model, assemble(model, {"crank": 4.0})))
    assert after.model.joint("crank").q0 == 4.0
    assert after.q.array == pytest.approx(before.q.array)
    assert drive_load(after).effort == pytest.approx(drive_load(before).effort)


def test_a_start_on_a_singular_pose_remembers_the_motion_that_led_there():
    model = four_bar(0.04, 0.06, 0.12, 0.1, 1.0)
    for start in (0.0, math.tau):
        moved = assemble(model, {"crank": start})
        assert kinematic_response(moved, 1.0).q.array == pytest.approx(kinematic_response(model, 1.0).q.array)


def test_a_third_parallel_crank_is_counted_as_a_structure_but_moves():
    model = parallelograms(2, 1.0)
    tip = 0.5 + np.exp(1j)
    extra = (Pin("foot", "ground", "third", (0.5, 0)), Pin("head", "third", "coupler1", (tip.real, tip.imag)))
    found = mobility(
        replace(model, bodies=(*model.bodies, rod("third", 0.5, tip)), joints=model.joints + extra)
    )
    assert (found.counted, found.true, found.redundant) == (0, 1, 1)


def test_mobility_is_not_fooled_by_a_singular_drawing():
    assert mobility(parallelograms(3, 0.0)).true == 1


def test_a_balanced_roller_spins_freely_without_needing_an_input():
    model = four_bar()
    knee = model.joint("b").at
    rolling = replace(
        model,
        bodies=(*model.bodies, Body("roller", 1, 1, knee)),
        joints=(*model.joints, Pin("r", "rocker", "roller", knee)),
    )
    assert (mobility(rolling).true, mobility(rolling).idle) == (2, ("roller",))
    assert kinematic_response(rolling, [3.0]).track("roller", knee).angle == pytest.approx(0)


def test_driving_another_joint_replaces_the_input():
    assert drive_by(four_bar(), "rocker").inputs == (Input("rocker"),)


FOUR_BAR = four_bar()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"joints": (*FOUR_BAR.joints, Pin("nail", "ground", "coupler", (1, 1)))},
            "structure that cannot move",
        ),
        ({"joints": FOUR_BAR.joints[:3]}, "too few inputs: the linkage has 3 degrees .* also drive 'a', 'b'"),
        ({"inputs": (Input("crank"), Input("rocker"))}, "input 'rocker' is fixed by the rest"),
        ({"inputs": (Input("crnk"),)}, "did you mean 'crank'"),
        ({"bodies": (*FOUR_BAR.bodies, Body("spare"))}, "'spare' is not joined to the ground"),
        ({"bodies": (*FOUR_BAR.bodies[:3], Body("rocker", -1.0))}, "mass -1"),
        ({"bodies": (*FOUR_BAR.bodies[:3], Body("rocker", 1.0, math.nan))}, "inertia nan"),
        ({"bodies": (*FOUR_BAR.bodies, Body("rocker"))}, "defined 2 times"),
        ({"bodies": tuple(Body(f"b{index}") for index in range(201))}, "limit of 200 links"),
        ({"loads": (Force("wind", "roker", (0, 0), (1, 0), 1.0),)}, "did you mean 'rocker'"),
        ({"loads": (Force("wind", "rocker", (0, 0), (0, 0), 1.0),)}, "direction has no length"),
    ],
)
def test_a_senseless_model_is_refused_with_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        kinematic_response(replace(FOUR_BAR, **changes), [1.0])
