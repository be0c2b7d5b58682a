"""`before_step` in a world that its owner fills and changes."""

import math
import warnings

import numpy as np
import pytest

from linkrig.common.doubts import InputWarning
from linkrig.common.errors import InputError
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import connect, pybullet
from tests.mechanisms.spatial_linkages import lopsided_rod
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.sim.bullet import robots
from tests.sim.bullet.stepping import add_floor, run, stroke
from tests.urdf import files

pytestmark = pytest.mark.filterwarnings("ignore:.*closes no loop")


@pytest.mark.parametrize("substeps", [0, 4])
def test_a_torque_that_it_is_not_told_of_hardly_turns_the_chute(client, load, substeps):
    pybullet.setPhysicsEngineParameter(numSubSteps=substeps, physicsClientId=client)
    chute = load("chute", start={"cylinder": 0.35})

    def shove(step):
        torque = 0, 0, 1000 * (-1) ** (step // 200)
        pybullet.applyExternalTorque(chute.body, chute.links["chute"], torque, pybullet.WORLD_FRAME, client)

    assert 1e-4 < math.degrees(stroke(client, chute, 0.51, each=shove)[1]["chute"]) < 0.05


def test_an_erp_that_the_user_has_set_costs_accuracy_but_not_stability(client, load):
    pybullet.setPhysicsEngineParameter(erp=1.0, physicsClientId=client)
    assert math.degrees(stroke(client, load("chute"), 0.5)[1]["chute"]) < 0.005


def test_a_solver_that_is_applied_later_is_allowed_for(client, load):
    chute = load("chute")
    run(client, 2, chute)
    Solver(step=1 / 100).apply(client)
    assert stroke(client, chute, 0.5, steps=200)[1]["chute"] < 1e-8


def test_a_walker_that_is_dropped_on_the_floor_stands_on_its_motors(client, load):
    floor = add_floor(client)
    walker = load(robots.WALKER, fixed_base=False, position=(0, 0, 0.35))
    for joint in robots.WALKER_MOTORS:
        walker.drive(joint, 0.0, max_effort=20.0)
    landing, standing = run(client, 150, walker), run(client, 20, walker)
    assert landing < 3e-3
    assert standing < 1e-3
    assert max(abs(walker.state(joint).q) for joint in robots.WALKER_MOTORS) < 1e-3
    # What is left is PyBullet's solving of the contacts.
    pybullet.setPhysicsEngineParameter(numSolverIterations=500, physicsClientId=client)
    run(client, 50, walker)
    assert run(client, 5, walker) < 5e-5
    carried = sum(point[9] for point in pybullet.getContactPoints(walker.body, floor, physicsClientId=client))
    assert carried == pytest.approx(9.81 * sum(body.mass for body in walker.model.bodies), rel=0.01)


def test_several_linkages_share_a_world(client, load):
    linkages = [
        load(source, position=(2 * k, 0, 1)) for k, source in enumerate(("chute", "chute", "twin-crank"))
    ]
    linkages[0].drive("cylinder", speed=0.03)
    linkages[1].drive("cylinder", speed=-0.03)
    linkages[2].drive("crank", speed=2.0)
    assert run(client, 240, *linkages) < 1e-10
    assert [each.state("cylinder").q for each in linkages[:2]] == pytest.approx([0.46, 0.40])


def test_masses_and_gravity_that_the_user_changes_are_allowed_for(client, load):
    boom = load(EXAMPLES / "boom_model.toml")
    start = boom.state("lift").q
    boom.drive("lift", start)
    run(client, 5, boom)
    holding = boom.state("lift").effort
    for link in boom.joints.values():
        mass, _, moments = pybullet.getDynamicsInfo(boom.body, link, client)[:3]
        pybullet.changeDynamics(
            boom.body, link, mass / 10, localInertiaDiagonal=np.divide(moments, 10), physicsClientId=client
        )
    run(client, 100, boom)
    assert run(client, 5, boom) < 1e-10
    assert boom.state("lift").effort != pytest.approx(holding, rel=0.1)


@pytest.mark.parametrize("call", ["before_step", "apply_loads"])
def test_substeps_change_neither_the_effort_that_is_reported_nor_its_limit(client, load, call):
    pybullet.setPhysicsEngineParameter(numSubSteps=5, physicsClientId=client)
    slide = files.joint("slide", "base", "ram", kind="prismatic", inside='<limit lower="-9" upper="9"/>')
    ram = load(files.robot('<link name="base"/>', files.link("ram", 2.0), slide))
    for most, effort, acceleration in ((30.0, 2 * 9.81, 0.0), (9.81, 9.81, -9.81 / 2)):
        ram.drive("slide", speed=0.0, max_effort=most)
        for _ in range(24):
            getattr(ram, call)()
            pybullet.stepSimulation(client)
        assert ram.state("slide")[1:] == pytest.approx((0.1 * acceleration, effort), abs=1e-9)


def test_a_handle_that_outlives_its_world_moves_no_other_body(client, load):
    old = load("twin-crank")
    pybullet.resetSimulation(physicsClientId=client)
    new = load("twin-crank")
    assert new.body == old.body
    uses = old.before_step, old.loop_error, lambda: old.drive("crank", 1.0), lambda: old.state("crank")
    for use in (*uses, lambda: old.push("crank", 1.0), lambda: old.reset({"crank": 1.0})):
        with pytest.raises(InputError, match="has been reset"):
            use()
    old.remove()
    assert run(client, 5, new) < 1e-9


def test_a_walker_stands_still_on_a_floor_that_keeps_its_contacts(client, load):
    add_floor(client, "plane_implicit.urdf")
    walker = load(robots.WALKER, fixed_base=False, position=(0, 0, 0.28))
    for joint in robots.WALKER_MOTORS:
        walker.drive(joint, 0.0, max_effort=20.0)
    run(client, 120, walker)
    before = walker.frames.state(-1).position
    run(client, 60, walker)
    assert math.dist(before, walker.frames.state(-1).position) < 1e-3 / 4


def test_a_drive_that_starts_as_the_time_step_changes_keeps_its_loops_closed(client, load):
    pybullet.setTimeStep(1e-4, client)
    chute = load("chute")
    chute.drive("cylinder", speed=0.0)
    run(client, 40, chute)
    pybullet.setTimeStep(1 / 240, client)
    chute.drive("cylinder", speed=0.03)
    assert run(client, 5, chute) < 1e-9


def test_a_drive_meets_new_gravity_in_the_very_next_step(client, load):
    boom = load(EXAMPLES / "boom_model.toml")
    start = boom.state("lift").q
    boom.drive("lift", start)
    run(client, 40, boom)
    on_earth = drive_load(kinematic_response(boom.model, start, 0.0)).effort[0]
    pybullet.setGravity(0, 0, -1.62, client)
    assert run(client, 1, boom) < 1e-10
    assert boom.state("lift") == pytest.approx((start, 0, on_earth * 1.62 / 9.81), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(("fixed_base", "mass"), [(False, 0.0), (True, 500.0)])
def test_a_base_that_is_fixed_or_freed_through_its_mass_is_allowed_for(client, load, fixed_base, mass):
    chute = load("chute", fixed_base=fixed_base)
    pybullet.changeDynamics(chute.body, -1, mass, localInertiaDiagonal=[mass] * 3, physicsClientId=client)
    assert stroke(client, chute, 0.47, steps=240)[1]["chute"] < 1e-8
    assert (chute.frames.state(-1).position[2] < -4) == (mass > 0)


def test_a_restored_state_leads_to_the_same_motion(client, load):
    linkage = load(files.FOUR_BAR)

    def pushed():
        assert run(client, 50, linkage, each=lambda _: linkage.push("j1", 0.5)) < 1e-9
        return linkage.state("j3")

    pushed()
    saved, first = pybullet.saveState(client), pushed()
    pybullet.restoreState(saved, physicsClientId=client)
    assert pushed() == pytest.approx(first, abs=1e-6)


def test_two_clients_keep_their_own_settings(client, load):
    with connect() as other:
        ours, theirs = load("chute"), load_linkage("chute", other, solver=Solver(1 / 100))
        for _ in range(24):
            for world, chute in ((client, ours), (other.id, theirs)):
                chute.drive("cylinder", speed=0.03)
                assert run(world, 1, chute) < 1e-9
        assert [each.state("cylinder").q for each in (ours, theirs)] == pytest.approx([0.433, 0.4372])


def test_the_users_own_torque_on_a_driven_joint_relieves_its_drive(client, load):
    boom = load(EXAMPLES / "boom_model.toml")
    start, motor = boom.state("lift").q, (boom.body, boom.joints["lift"], pybullet.TORQUE_CONTROL)
    boom.drive("lift", start)
    run(
        client,
        60,
        boom,
        each=lambda _: pybullet.setJointMotorControl2(*motor, force=300, physicsClientId=client),
    )
    holding = drive_load(kinematic_response(boom.model, start, 0.0)).effort[0]
    assert boom.state("lift").effort == pytest.approx(holding - 300, abs=1)


@pytest.mark.parametrize(("force", "count"), [(1e6, 1), (1.0, 0)], ids=["as a drive", "as friction"])
def test_a_motor_of_the_users_own_is_warned_of_once_if_it_opens_a_loop(client, load, force, count):
    chute = load("chute")
    motor = chute.body, chute.joints["cylinder"], pybullet.VELOCITY_CONTROL
    pybullet.setJointMotorControl2(*motor, targetVelocity=0.03, force=force, physicsClientId=client)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        run(client, 60, chute)
    assert ["your own motor on cylinder" in str(each.message) for each in caught] == [True] * count


@pytest.mark.parametrize(("is_held", "count"), [(False, 1), (True, 0)], ids=["free", "held"])
def test_a_rod_that_swings_into_gimbal_lock_is_warned_of_with_a_way_out(client, load, is_held, count):
    linkage = load(driven_model(lopsided_rod(), "crank"))
    linkage.drive("crank", speed=2.0)
    for name in linkage.model.idle * is_held:
        linkage.drive(name, linkage.state(name).q)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        run(client, 960, linkage)
    advice = f"hold the idle spins with linkage.drive() on {linkage.model.idle[0]}"
    assert [advice in str(each.message) for each in caught] == [True] * count
    assert not is_held or linkage.loop_error() < 1e-9
