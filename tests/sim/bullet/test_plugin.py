import math
import subprocess
import sys

import numpy as np
import pytest

from linkrig.common.doubts import InputWarning
from linkrig.common.errors import InputError
from linkrig.formats.loading import load_model
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.constraints.motion import state_of
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import pybullet
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.toml_model.published import EXAMPLES
from tests.sim.bullet import robots
from tests.sim.bullet.stepping import TILTED, add_floor
from tests.urdf import files
from tests.urdf.exports import DIALECTS, export

pytestmark = pytest.mark.filterwarnings("ignore:.*closes no loop")

FINE = Solver(1e-3, 100, passes=10)


@pytest.fixture
def four_bar(tmp_path):
    """Open at its zero pose, on a base that can stand on a floor."""
    box = '<collision><origin xyz="0.16 0 -0.1"/><geometry><box size="1 1 0.1"/></geometry></collision>'
    base = (
        files.link("base", 50.0, "0.16 0 -0.1", box).replace('"0.0', '"9.0').replace('ixy="9.0', 'ixy="0.0')
    )
    path = tmp_path / "четыре звена.urdf"
    path.write_text(files.robot(base, *files.OPEN_FOUR_BAR[1:], files.loop()), encoding="utf-16")
    return path


def run(client, steps, *linkages):
    """The widest gap in any loop meanwhile."""
    widest = 0.0
    for _ in range(steps):
        for linkage in linkages:
            linkage.apply_loads()
        pybullet.stepSimulation(client)
        widest = max(widest, *(linkage.loop_error() for linkage in linkages))
    return widest


def rocker_error(linkage):
    crank = linkage.state("j1").q
    knee = files.knee(0.1 * np.exp(1j * crank), 0.32, 0.3, 0.25, 1)
    return abs(np.exp(1j * (linkage.state("j3").q + 1.5)) - (knee - 0.32) / 0.25)


def add_robot_and_floor(client):
    pybullet.setGravity(0, 0, -9.81, client)
    add_floor(client)
    robot = pybullet.loadURDF("kuka_iiwa/model.urdf", (-2, 0, 0), useFixedBase=True, physicsClientId=client)
    pybullet.setJointMotorControl2(robot, 1, pybullet.VELOCITY_CONTROL, 0, 0.5, 300, physicsClientId=client)
    return robot


@pytest.mark.parametrize("name", CATALOG)
def test_the_catalogue_loads_assembled_at_any_base_pose(client, name):
    linkage = load_linkage(name, client, position=(1, -2, 3), orientation=TILTED)
    assert linkage.loop_error() < 1e-9
    for joint in load_model(name).joints:
        assert linkage.state(joint.name).q == pytest.approx(joint.q0, abs=1e-9)
    assert pybullet.getNumConstraints(client) >= 2


def test_the_base_pose_is_that_of_the_root_links_frame(client, four_bar):
    linkage = load_linkage(four_bar, client, position=(1, -2, 3), orientation=TILTED)
    pivot = pybullet.getLinkState(linkage.body, linkage.links["rocker"], physicsClientId=client)[4]
    assert pivot == pytest.approx(
        pybullet.multiplyTransforms((1, -2, 3), TILTED, (0.32, 0, 0), TILTED)[0], abs=1e-6
    )


def test_a_robot_moves_exactly_as_it_would_alone_and_the_world_keeps_its_settings(client, four_bar):
    def robots_story(with_linkage):
        pybullet.resetSimulation(physicsClientId=client)
        robot = add_robot_and_floor(client)
        if with_linkage:
            load_linkage(four_bar, client, position=(0, 0, 1)).drive("j1", speed=3.0)
        for _ in range(100):
            pybullet.stepSimulation(client)
        angles = [pybullet.getJointState(robot, joint, client)[0] for joint in range(7)]
        return angles, pybullet.getPhysicsEngineParameters(client), pybullet.getDynamicsInfo(robot, 2, client)

    (angles, *settings), (alone, *untouched) = robots_story(True), robots_story(False)
    assert settings == untouched
    assert angles == pytest.approx(alone, abs=1e-4)
    assert angles[1] > 0.1


def test_a_solver_is_applied_only_when_given(client, four_bar):
    load_linkage(four_bar, client, solver=Solver(2e-4, 321))
    settings = pybullet.getPhysicsEngineParameters(client)
    assert (settings["fixedTimeStep"], settings["numSolverIterations"]) == (2e-4, 321)


def test_two_in_one_world_one_fixed_and_one_dropped_on_the_floor(client, four_bar):
    add_robot_and_floor(client)
    fixed = load_linkage(four_bar, client, position=(2, 0, 1), orientation=TILTED, solver=FINE)
    floating = load_linkage(four_bar, client, position=(0, 0, 0.3), fixed_base=False)
    fixed.drive("j1", speed=5.0)
    floating.drive("j1", speed=-3.0)
    assert run(client, 1000, fixed, floating) < 2e-5
    assert (fixed.state("j1").q, floating.state("j1").q) == pytest.approx((5.0, -3.0), abs=1e-3)
    assert max(rocker_error(fixed), rocker_error(floating)) < 1e-4
    assert pybullet.getBasePositionAndOrientation(floating.body, client)[0][2] == pytest.approx(
        0.05, abs=1e-3
    )


def test_a_floating_base_without_mass_falls_freely_with_its_loops_closed(client):
    pybullet.setGravity(0, 0, -10, client)
    linkage = load_linkage("chute", client, fixed_base=False, solver=FINE)
    assert run(client, 200, linkage) < 1e-6
    assert pybullet.getBaseVelocity(linkage.body, client)[0] == pytest.approx((0, 0, -2), abs=1e-6)


@pytest.mark.parametrize(("seed", "dialect"), list(enumerate(DIALECTS)))
def test_a_cad_export_with_turned_frames_follows_the_exact_answer(client, tmp_path, seed, dialect):
    made = export(load_model(EXAMPLES / "four_bar.toml"), dialect, seed)
    path = tmp_path / "export.urdf"
    path.write_text(made.text)
    if made.yaml:
        path.with_suffix(".yaml").write_text(made.yaml)
    linkage = load_linkage(path, client, loops=made.loops, orientation=TILTED, solver=FINE)
    linkage.drive("crank", speed=4.0)
    assert run(client, 500, linkage) < 1e-5
    exact = kinematic_response(load_model(path, loops=made.loops), linkage.state("crank").q)
    assert abs(linkage.state("crank").q) > 1.8
    for name, (q,) in exact.q.items():
        assert linkage.state(name).q == pytest.approx(q, abs=1e-4)


def test_a_file_that_names_no_inputs_loads(client, tmp_path):
    (tmp_path / "five.urdf").write_text(files.FIVE_BAR)
    linkage = load_linkage(tmp_path / "five.urdf", client, solver=FINE)
    linkage.drive("left", speed=-0.5)
    linkage.drive("right", speed=0.2)
    assert run(client, 200, linkage) < 1e-6
    assert linkage.state("left").qd == pytest.approx(-0.5)


def test_no_hidden_brake_damping_or_speed_cap_slows_a_flywheel(client, tmp_path):
    wheel = files.robot('<link name="base"/>', files.link("wheel"), files.joint("axle", "base", "wheel"))
    (tmp_path / "wheel.urdf").write_text(wheel)
    linkage = load_linkage(tmp_path / "wheel.urdf", client, solver=FINE)
    for _ in range(100):
        linkage.push("axle", 50.0)
        pybullet.stepSimulation(client)
    run(client, 100, linkage)
    assert linkage.state("axle").qd == pytest.approx(50.0 * 0.1 / 0.025, rel=1e-9)


def test_a_drive_reports_its_effort_and_keeps_to_its_greatest(client):
    linkage = load_linkage(EXAMPLES / "boom_model.toml", client, solver=FINE)
    pybullet.setGravity(*linkage.model.gravity, client)
    start = linkage.state("lift").q
    linkage.drive("lift", start)
    run(client, 100, linkage)
    holding = drive_load(kinematic_response(linkage.model, start, 0.0)).effort[0]
    assert linkage.state("lift").effort == pytest.approx(holding, rel=1e-3)
    linkage.drive("lift", start, max_effort=holding / 2)
    run(client, 100, linkage)
    assert linkage.state("lift").effort == pytest.approx(holding / 2)
    assert linkage.state("lift").q < start - 1e-3


@pytest.mark.parametrize("limits", [True, False])
def test_a_joints_limits_stop_it_unless_they_are_switched_off(client, tmp_path, limits):
    stop = '<limit lower="-0.1" upper="0.1" effort="1" velocity="1"/>'
    slide = files.joint("slide", "base", "ram", axis="1 0 0", kind="prismatic", inside=stop)
    (tmp_path / "ram.urdf").write_text(files.robot('<link name="base"/>', files.link("ram", 1e4), slide))
    linkage = load_linkage(tmp_path / "ram.urdf", client, limits=limits, solver=FINE)
    linkage.reset({"slide": 0.0}, {"slide": 1.0})
    run(client, 300, linkage)
    assert linkage.state("slide").q == pytest.approx(0.1 if limits else 0.3, abs=1e-3)


def test_the_fairchilds_pistons_are_moved_by_contact_alone(client):
    linkage = load_linkage("fairchild", client, solver=Solver(5e-4, 10, passes=10))
    linkage.drive("cam", speed=5.0)
    run(client, 200, linkage)
    touching = {frozenset(point[3:5]) for point in pybullet.getContactPoints(physicsClientId=client)}
    assert touching == {frozenset((linkage.links["cam"], linkage.links[f"roller_{name}"])) for name in "abcd"}
    exact = kinematic_response(linkage.model, 0.5).q["piston_b"][0]
    assert linkage.state("piston_b").q == pytest.approx(exact, abs=1e-4)

    linkage.reset({joint.name: joint.q0 for joint in linkage.model.joints})
    for name in "abcd":
        pair = linkage.links["cam"], linkage.links[f"roller_{name}"]
        pybullet.setCollisionFilterPair(linkage.body, linkage.body, *pair, False, client)
    run(client, 200, linkage)
    assert abs(linkage.state("piston_b").q) < 1e-3 < exact / 10


def test_an_edited_file_is_loaded_afresh(client, tmp_path):
    path = write_urdf(load_model("chute"), tmp_path)
    masses = []
    for mass in ("120", "60"):
        path.write_text(path.read_text().replace('<mass value="120"', f'<mass value="{mass}"'))
        linkage = load_linkage(path, client)
        masses.append(pybullet.getDynamicsInfo(linkage.body, linkage.links["chute"], client)[0])
    assert masses == [120, 60]


def test_a_removed_linkage_leaves_nothing_and_its_handle_moves_no_successor(client):
    first = load_linkage("twin-crank", client)
    first.remove()
    assert (pybullet.getNumBodies(client), pybullet.getNumConstraints(client)) == (0, 0)
    load_linkage("twin-crank", client)
    with pytest.raises(InputError, match="removed"):
        first.drive("crank", speed=1.0)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda client: load_linkage("chute", 77), "not connected"),
        (lambda client: load_linkage("chute", "world"), "no PyBullet client"),
        (lambda client: load_linkage("chute", client, position=(0, 0)), "no point"),
        (lambda client: load_linkage("chute", client, orientation=(0, 0, 1.57)), "no quaternion"),
        (lambda client: load_linkage("chute", client).drive("cylindre", 0.4), "did you mean 'cylinder'"),
        (lambda client: load_linkage("chute", client).drive("eye", 0.4), "closes a loop"),
        (lambda client: load_linkage("chute", client).drive("cylinder", math.nan), "finite"),
        (lambda client: load_linkage("chute", client).push("cylinder", math.inf), "finite"),
        (lambda client: load_linkage("chute", client).reset({"cylinder": math.nan}), "finite"),
        (lambda client: Solver(step=0), "step above 0"),
    ],
)
def test_misuse_is_named(client, misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(client)


def test_a_file_that_closes_no_loop_is_warned_of(client, tmp_path):
    (tmp_path / "open.urdf").write_text(files.robot(*files.OPEN_FOUR_BAR))
    with pytest.warns(InputWarning, match=r"open\.urdf: The file closes no loop"):
        load_linkage(tmp_path / "open.urdf", client)


def test_a_hinge_that_closes_a_loop_in_space_is_read_through_whole_turns_and_pushed(client, tmp_path):
    (tmp_path / "bennett.urdf").write_text(robots.SPATIAL["bennett"])
    linkage = load_linkage(tmp_path / "bennett.urdf", client, input="crank", solver=FINE)
    linkage.drive("crank", speed=10.0)
    for _ in range(800):
        pybullet.stepSimulation(client)
        closing = linkage.state("fourth")
    exact = kinematic_response(linkage.model, linkage.state("crank").q, 10.0)
    assert closing[:2] == pytest.approx((exact.q["fourth"][0], exact.qd["fourth"][0]), rel=0.02)
    assert abs(closing.q - linkage.model.joint("fourth").q0) > math.tau

    linkage.drive("crank", speed=0.0)
    for _ in range(20):
        linkage.push("fourth", 2.0)
        linkage.before_step()
        pybullet.stepSimulation(client)
    assert linkage.state("crank").effort == pytest.approx(-2.0 * exact.ratio["fourth"][0], rel=1e-3)


def test_a_hinge_that_closes_a_loop_in_space_can_be_the_input(client, tmp_path):
    (tmp_path / "bennett.urdf").write_text(robots.SPATIAL["bennett"])
    linkage = load_linkage(tmp_path / "bennett.urdf", client, input="fourth", solver=FINE)
    linkage.drive("fourth", speed=2.0)
    assert run(client, 300, linkage) < 1e-5
    exact = kinematic_response(linkage.model, linkage.state("fourth").q)
    assert linkage.state("crank").q == pytest.approx(exact.q["crank"][0], abs=1e-4)
    masses = (pybullet.getDynamicsInfo(linkage.body, link, client)[0] for link in linkage.joints.values())
    assert sum(masses) == pytest.approx(3.0, abs=0.01)


def test_a_bullet_client_object_serves_too(four_bar):
    from pybullet_utils.bullet_client import BulletClient

    world = BulletClient(pybullet.DIRECT)
    linkage = load_linkage(four_bar, world, solver=FINE)
    linkage.drive("j1", speed=2.0)
    for _ in range(100):
        world.stepSimulation()
    assert linkage.state("j1").q == pytest.approx(0.2)
    assert rocker_error(linkage) < 1e-5
    world.disconnect()


def test_importing_and_loading_print_nothing(four_bar):
    script = (
        "import sys; from linkrig import load_linkage; from linkrig.sim.bullet.client import connect;"
        "load_linkage(sys.argv[1], connect())"
    )
    done = subprocess.run([sys.executable, "-c", script, four_bar], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


@pytest.mark.parametrize("name", ["vane-engine", "six-bar"])
@pytest.mark.parametrize("manner", ["speed", "both", "creeping"])
def test_a_drive_from_rest_on_a_singular_pose_takes_the_models_motion(client, name, manner):
    linkage = load_linkage(name, client)
    for step in range(240):
        if manner == "creeping":
            linkage.drive("crank", (step / 240) ** 3)
        elif step == 0:
            linkage.drive("crank", 1.0 if manner == "both" else None, speed=1.0)
        pybullet.stepSimulation(client)
    crank = linkage.state("crank").q
    assert crank == pytest.approx(1, abs=0.02)
    for joint, q in kinematic_response(linkage.model, crank).q.items():
        assert linkage.state(joint).q == pytest.approx(q[0], abs=5e-3)


def test_a_state_that_the_user_sets_on_a_singular_pose_is_kept(client):
    linkage = load_linkage("six-bar", client, solver=FINE)
    other = kinematic_response(linkage.model, math.tau + np.array([0.0, 0.5]), 1.0)
    q, qd = state_of(other)
    linkage.reset({name: math.remainder(value, math.tau) for name, value in q.items()}, qd)
    start = linkage.state("rocker").q
    linkage.drive("crank", speed=1.0)
    run(client, 500, linkage)
    assert linkage.state("rocker").q - start == pytest.approx(np.diff(other.q["rocker"])[0], abs=1e-3)
