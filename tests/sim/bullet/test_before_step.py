"""`before_step` in a world at PyBullet's own settings."""

import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.formats.reading import read_description
from linkrig.mechanisms.constraints.motion import state_of
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.forces.dynamics import free_response
from linkrig.mechanisms.linkage.description import Coupling
from linkrig.mechanisms.linkage.loads import JointLoad, Tabulated
from linkrig.mechanisms.modelling.from_description import driven_model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver
from linkrig.sim.bullet.client import pybullet
from linkrig.urdf.restructuring import with_joint_changed
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.sim.bullet import robots
from tests.sim.bullet.stepping import STEP, TILTED, run, stroke
from tests.urdf import files

pytestmark = pytest.mark.filterwarnings("ignore:.*closes no loop")


def energy(client, linkage):
    total = 0.0
    for link in linkage.frames.loaded.values():
        mass, _, moments = pybullet.getDynamicsInfo(linkage.body, link, client)[:3]
        state = linkage.frames.state(link)
        spin = np.reshape(pybullet.getMatrixFromQuaternion(state.orientation), (3, 3)).T @ state.spin
        total += mass * (np.dot(state.velocity, state.velocity) / 2 + 9.81 * state.position[2])
        total += np.dot(moments, spin**2) / 2
    return total


@pytest.mark.parametrize(
    ("source", "start", "end"),
    [("chute", {"cylinder": 0.35}, 0.51), (EXAMPLES / "excavator.toml", {"lift": 1.9}, 2.9)],
)
def test_a_heavy_linkage_keeps_to_the_exact_answer_and_the_world_to_its_settings(
    client, load, source, start, end
):
    settings = pybullet.getPhysicsEngineParameters(client)
    exact, errors = stroke(client, load(source, start=start, position=(1, 2, 3), orientation=TILTED), end)
    assert all(errors[joint] < 1e-8 * (np.ptp(q) if np.ptp(q) > 1e-9 else 1) for joint, q in exact.items())
    assert pybullet.getPhysicsEngineParameters(client) == settings


@pytest.mark.parametrize(
    ("name", "end"), [("hooke", 7.0), ("bennett", 7.0), ("slewing_four_bar", 7.0), ("rod", 7.0)]
)
def test_a_linkage_in_space_keeps_to_the_exact_answer(client, load, name, end):
    linkage = load(robots.SPATIAL[name], input="crank")
    assert linkage.model.is_spatial
    assert max(stroke(client, linkage, end, steps=240)[1].values()) < 1e-8


@pytest.mark.parametrize("name", robots.SPATIAL)
def test_free_motion_in_space_is_of_second_order(client, load, name):
    def error(steps):
        linkage = load(robots.SPATIAL[name], input="crank", solver=Solver(0.25 / steps))
        exact = free_response(linkage.model, [0.0, 0.25], effort={"crank": 1.0})
        # A speed is the mean over the last step.
        linkage.reset(state_of(exact)[0], {joint: -0.125 / steps * a[0] for joint, a in exact.qdd.items()})
        run(client, steps, linkage, each=lambda _: linkage.push("crank", 1.0))
        errors = [abs(linkage.state(joint).q - q[-1]) for joint, q in exact.q.items()]
        linkage.remove()
        return max(errors)

    coarse, fine = error(30), error(60)
    assert coarse / fine == pytest.approx(4, rel=0.15)
    assert fine < 5e-3


@pytest.mark.parametrize("source", [files.FOUR_BAR, files.FIVE_BAR, robots.SPATIAL["bennett"]], ids=range(3))
def test_a_linkage_that_swings_for_twenty_seconds_keeps_its_energy(client, load, source):
    linkage = load(source, orientation=pybullet.getQuaternionFromEuler((1.0, 0.3, 0)))
    energies = []
    assert (
        run(client, 4800, linkage, each=lambda step: step % 6 or energies.append(energy(client, linkage)))
        < 1e-3
    )
    weight = 9.81 * sum(body.mass for body in linkage.model.bodies[1:])
    assert abs(np.mean(energies[-250:]) - np.mean(energies[:250])) < 2e-3 * weight


def test_a_tumbling_linkage_keeps_its_loop_and_its_momentum(client, load):
    pybullet.setGravity(0, 0, 0, client)
    walker = load(robots.WALKER, fixed_base=False, orientation=TILTED)
    pybullet.resetBaseVelocity(walker.body, (1, 0, 0), (1, 2, -1), client)

    def momentum():
        links = walker.links.values()
        masses = [pybullet.getDynamicsInfo(walker.body, link, client)[0] for link in links]
        return masses @ np.array([walker.frames.state(link).velocity for link in links])

    before = momentum()

    def wave(step):
        for joint in robots.WALKER_MOTORS:
            walker.drive(joint, 0.2 * (1 - math.cos(step / 20)))

    assert run(client, 400, walker, each=wave) < 1e-10
    assert momentum() == pytest.approx(before, abs=0.01 * np.linalg.norm(before))


def test_a_drive_reports_its_effort_and_keeps_to_its_greatest(client, load):
    boom = load(EXAMPLES / "boom_model.toml")
    start = boom.state("lift").q
    holding = drive_load(kinematic_response(boom.model, start, 0.0)).effort[0]
    boom.drive("lift", start, max_effort=1.01 * holding)
    run(client, 10, boom)
    assert boom.state("lift") == pytest.approx((start, 0, holding), rel=1e-9, abs=1e-9)

    boom.drive("lift", start, max_effort=holding / 2)
    assert run(client, 24, boom) < 1e-10
    assert boom.state("lift").effort == pytest.approx(holding / 2)
    falling = free_response(boom.model, [0.0, 24.5 * STEP], effort={"lift": holding / 2}).q["lift"]
    assert boom.state("lift").q - start == pytest.approx(falling[-1] - start, rel=5e-3)


def test_a_drive_keeps_to_its_greatest_effort_against_a_load_that_it_is_not_told_of(client, load):
    chute, efforts = load("chute"), []
    chute.drive("cylinder", 0.43, max_effort=2000.0)

    def shove(_):
        efforts.append(chute.state("cylinder").effort)
        pybullet.applyExternalTorque(
            chute.body, chute.links["chute"], (0, 0, 300), pybullet.WORLD_FRAME, client
        )

    run(client, 40, chute, each=shove)
    assert np.abs(efforts).max() == pytest.approx(2000)
    assert abs(chute.state("cylinder").q - 0.43) > 1e-3


ROCKER_STOPS = files.joint(
    "j3", "base", "rocker", "0.32 0 0", "0 0 1.5", kind="revolute", inside='<limit lower="0.1" upper="0.6"/>'
)
STOPPED_FOUR_BAR = files.robot(*files.OPEN_FOUR_BAR[:-1], ROCKER_STOPS, files.loop())


@pytest.mark.parametrize("manner", ["pushed", "limited", "unlimited"])
def test_a_stop_elsewhere_in_the_loop_halts_the_input_and_lets_it_go_again(client, load, manner):
    linkage, rocker = load(STOPPED_FOUR_BAR), []
    for sense in (1, -1):

        def act(_, sense=sense):
            rocker.append(linkage.state("j3").q)
            if manner == "pushed":
                linkage.push("j1", 5.0 * sense)
            else:
                linkage.drive("j1", speed=8.0 * sense, **({"max_effort": 5.0} if manner == "limited" else {}))

        assert run(client, 200, linkage, each=act) < 1e-9
        assert min(abs(rocker[-1] - stop) for stop in (0.1, 0.6)) < 1e-9
        assert abs(linkage.state("j1").qd) < 1e-6
    assert 0.1 - 1e-9 < min(rocker) < max(rocker) < 0.6 + 1e-9
    assert np.ptp(rocker[200:]) > 0.1


def test_a_drive_that_asks_for_more_than_the_linkage_can_reach_stalls_with_the_loop_closed(client, load):
    linkage = load(files.FOUR_BAR)
    linkage.drive("j3", speed=2.0)
    assert run(client, 200, linkage) < 1e-8
    reach = kinematic_response(linkage.model, np.linspace(0, math.tau, 2001)).q["j3"].max()
    assert linkage.state("j3").q == pytest.approx(reach, abs=1e-3)


def test_a_jump_in_the_target_keeps_the_assembly(client, load):
    linkage = load(files.FOUR_BAR)
    for target in (0.5, 3.0, -1.0):
        linkage.drive("j1", target)
        assert run(client, 20, linkage) < 1e-8
        assert linkage.state("j3").q == pytest.approx(kinematic_response(linkage.model, target).q["j3"][0])


def test_positions_move_only_by_pybullets_own_step(client, load):
    linkage = load("six-bar")
    run(client, 1, linkage)
    linkage.drive("crank", speed=3.0)
    for _ in range(50):
        before = [linkage.state(joint)[:2] for joint in linkage.joints]
        linkage.before_step()
        assert [linkage.state(joint)[:2] for joint in linkage.joints] == before
        pybullet.stepSimulation(client)


@pytest.mark.parametrize("name", ["vane-engine", "six-bar"])
@pytest.mark.parametrize("end", [0.01, 13.0])
def test_a_linkage_leaves_and_passes_singular_poses_on_the_models_motion(client, load, name, end):
    assert max(stroke(client, load(name), end, steps=300)[1].values()) < 1e-4


def test_a_step_that_ends_on_a_singular_pose_does_no_harm(client, load):
    linkage = load(EXAMPLES / "double_four_bar.toml")
    pybullet.setGravity(*linkage.model.gravity, client)
    linkage.drive("crank", speed=math.tau)
    for _ in range(240):
        run(client, 1, linkage)
        assert linkage.state("last").q == pytest.approx(linkage.state("crank").q, abs=1e-6)


@pytest.mark.parametrize(
    "calls", ["before_step", "apply_loads", "apply_loads before_step", "before_step apply_loads"]
)
def test_a_stiff_spring_and_damper_on_a_light_link_settle_where_they_should(client, load, tmp_path, calls):
    (tmp_path / "flap.toml").write_text(robots.LIGHT_FLAP)
    flap = load(tmp_path / "flap.toml")
    for _ in range(200):
        flap.push("flap", 0.5)
        for call in calls.split():
            getattr(flap, call)()
        pybullet.stepSimulation(client)
        assert 0 < flap.state("flap").q < 0.1 + 1e-9
    assert flap.state("flap").q == pytest.approx(0.1, rel=1e-6)


def test_a_table_that_ramps_over_one_period_is_read_forwards(client, load):
    model = load_model("twin-crank")
    pybullet.setGravity(0, 0, 0, client)
    ramp = Tabulated("crank", (0.0, math.tau), (0.0, 100.0), math.tau)
    linkage = load(replace(model, loads=(JointLoad("ramp", "crank", effort=ramp),)), start={"crank": 1.0})
    linkage.drive("crank", 1.0)
    run(client, 3, linkage)
    assert linkage.state("crank").effort == pytest.approx(-100 / math.tau)


@pytest.mark.parametrize("call", ["before_step", "apply_loads"])
def test_rotors_and_a_differential_count(client, load, tmp_path, call):
    (tmp_path / "wrist.urdf").write_text(robots.THREE_WHEELS)
    wheels = with_joint_changed(read_description(tmp_path / "wrist.urdf"), "left", rotor_inertia=5.0)
    differential = Coupling("cage", "sum", (("left", 0.5), ("right", 0.5)))
    wrist = load(driven_model(replace(wheels, couplings=(differential,))))
    for _ in range(24):
        wrist.push("sum", 1.0)
        getattr(wrist, call)()
        pybullet.stepSimulation(client)
    exact = free_response(wrist.model, [0.0, 0.1], effort={"sum": 1.0})
    for joint, qd in exact.qd.items():
        assert wrist.state(joint).qd == pytest.approx(qd[-1], rel=1e-6)


def test_fixed_links_are_merged_where_pybullet_could_not_hold_them_all(client, load):
    screws = [
        files.link(f"screw{k}", 0.01)
        + files.joint(f"in{k}", "coupler", f"screw{k}", f"{k / 1e3} 0 0", kind="fixed")
        for k in range(130)
    ]
    linkage = load(files.robot(*files.OPEN_FOUR_BAR, *screws, files.loop()))
    assert linkage.links["screw7"] == linkage.links["coupler"]
    assert pybullet.getDynamicsInfo(linkage.body, linkage.links["coupler"], client)[0] == pytest.approx(3.3)
    assert max(stroke(client, linkage, 1.0, steps=50)[1].values()) < 1e-9


def test_as_many_moving_links_are_loaded_as_pybullet_can_tell_the_state_of(client, load):
    def wheels(count):
        parts = (
            files.link(f"w{k}") + files.joint(f"j{k}", "base", f"w{k}", f"{k} 0 0") for k in range(count)
        )
        return files.robot('<link name="base"/>', *parts)

    with pytest.raises(InputError, match="122 moving links in PyBullet, which holds no more than 121"):
        load(wheels(122))
    linkage = load(wheels(121))
    linkage.drive("j120", speed=2.0)
    run(client, 3, linkage)
    assert linkage.state("j120")[:2] == pytest.approx((6 * STEP, 2))
