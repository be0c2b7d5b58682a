"""The chute, pushed by a known rod force: loop error, motion error and speed in PyBullet and in MuJoCo.

"Loop" is the heading's error for the stroke reached, and "motion" its error against an exact integration.
Both engines get the same tree, cut joints and masses, and are stepped and read from the same Python loop.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple
from xml.etree import ElementTree

import mujoco
import numpy as np

from linkrig.formats.loading import load_model
from linkrig.mechanisms.forces.dynamics import free_response
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import connect, pybullet
from linkrig.urdf.spanning_tree import spanning_tree

FORCE, DURATION, ROUNDS = 5000.0, 2.0, 7
OURS = "PyBullet, defaults, with before_step"
CHUTE = load_model("chute", start={"cylinder": 0.35})

Engine = tuple[float, Callable[[], tuple[float, float]]]
"""A time step, and a function that takes one and returns the stroke and the heading."""


class Result(NamedTuple):
    """Two errors in degrees, and the speed as a multiple of real time."""

    loop: float
    motion: float
    speed: float


@contextmanager
def in_pybullet(solver: Solver | None, before_step: bool = False) -> Iterator[Engine]:
    """Without a solver the world keeps its defaults, and without `before_step` so does the links' damping."""
    with connect() as client:
        chute = load_linkage(CHUTE, client, solver=solver, limits=False)
        if solver is None and not before_step:
            client.changeDynamics(chute.body, -1, linearDamping=0.04, angularDamping=0.04)

        joints = chute.joints["cylinder"], chute.joints["chute"]

        def step() -> tuple[float, float]:
            chute.push("cylinder", FORCE)
            if before_step:
                chute.before_step()
            pybullet.stepSimulation(client.id)
            rod, heading = pybullet.getJointStates(chute.body, joints, client.id)
            return rod[0], heading[0]

        yield client.getPhysicsEngineParameters()["fixedTimeStep"], step


@contextmanager
def in_mujoco(time_step: float | None) -> Iterator[Engine]:
    """With a step of our choosing, the loops are made as stiff as MuJoCo allows at it."""
    model = mujoco.MjModel.from_xml_string(mjcf())
    if time_step is not None:
        model.opt.timestep = time_step
        model.eq_solref[:] = 2 * time_step, 1.0
        model.eq_solimp[:, :2] = 0.9999
    data = mujoco.MjData(model)
    rod, heading = (int(model.joint(name).qposadr[0]) for name in ("cylinder", "chute"))
    data.qfrc_applied[rod], q = FORCE, data.qpos

    def step() -> tuple[float, float]:
        mujoco.mj_step(model, data)
        return q[rod], q[heading]

    yield model.opt.timestep, step


def mjcf() -> str:
    """Every body's frame is the plane's own at the drawn pose, as in the model."""

    def add(parent: ElementTree.Element, tag: str, **values: object) -> ElementTree.Element:
        texts = {name: " ".join(map(str, np.atleast_1d(value))) for name, value in values.items()}
        return ElementTree.SubElement(parent, tag, texts)

    root, limbs = ElementTree.Element("mujoco"), spanning_tree(CHUTE)
    add(root, "compiler", angle="radian")
    nodes = {CHUTE.ground.name: add(root, "worldbody")}
    for limb in limbs:
        body, joint, sense = CHUTE.body(limb.child), limb.joint, -1 if limb.is_reversed else 1
        node = nodes[body.name] = add(nodes[limb.parent], "body", name=body.name)
        add(node, "inertial", pos=(*body.centre, 0), mass=body.mass, diaginertia=[body.inertia] * 3)
        kind, axis = ("hinge", (0, 0, joint.sign)) if isinstance(joint, Pin) else ("slide", (*joint.axis, 0))
        add(
            node,
            "joint",
            name=joint.name,
            type=kind,
            pos=(*joint.at, 0),
            axis=sense * np.array(axis),
            ref=joint.q0,
        )
    loops = add(root, "equality")
    for joint in CHUTE.joints:
        if all(joint is not limb.joint for limb in limbs):
            add(loops, "connect", body1=joint.parent, body2=joint.child, anchor=(*joint.at, 0))
    return ElementTree.tostring(root, encoding="unicode")


def measure(engines: Mapping[str, Callable[[], AbstractContextManager[Engine]]]) -> dict[str, Result]:
    """The engines take turns, so that a busy spell of the machine slows them alike."""
    best, runs = dict.fromkeys(engines, math.inf), {}
    for _ in range(ROUNDS):
        for label, engine in engines.items():
            with engine() as (time_step, step):
                first = step()  # which may have to compile or read
                count, began = round(DURATION / time_step), time.process_time()
                states = [step() for _ in range(count - 1)]
                best[label] = min(best[label], (time.process_time() - began) * count / (count - 1))
            runs[label] = time_step, np.array([first, *states])
    return {label: Result(*errors(*runs[label]), DURATION / best[label]) for label in engines}


def errors(time_step: float, states: np.ndarray) -> tuple[float, float]:
    every = len(states) // 240
    stroke, heading = states[every - 1 :: every].T
    instants = time_step * every * np.arange(len(stroke) + 1)
    exact = free_response(CHUTE, instants, effort={"cylinder": FORCE}).q["chute"][1:]
    loop = np.abs(heading - kinematic_response(CHUTE, stroke).q["chute"]).max()
    return math.degrees(loop), math.degrees(np.abs(heading - exact).max())


def main() -> None:
    results = measure(
        {
            "PyBullet, defaults": lambda: in_pybullet(None),
            OURS: lambda: in_pybullet(None, before_step=True),
            "PyBullet, tuned, 1 ms": lambda: in_pybullet(Solver(1e-3, 100, passes=10)),
            "MuJoCo, defaults": lambda: in_mujoco(None),
            "MuJoCo, tuned, 1/240 s": lambda: in_mujoco(1 / 240),
            "MuJoCo, tuned, 1 ms": lambda: in_mujoco(1e-3),
            "MuJoCo, tuned, 0.1 ms": lambda: in_mujoco(1e-4),
        }
    )
    print(f"{FORCE:g} N for {DURATION:g} s\n{'':<38}{'Loop, °':>10}{'Motion, °':>12}{'× real time':>14}")
    for label, result in results.items():
        print(f"{label:<38}{result.loop:>10.2g}{result.motion:>12.2g}{result.speed:>14.1f}")
    for label, peer in results.items():
        if label.startswith("MuJoCo, tuned"):
            print(
                f"Beside {label}, before_step has a loop error {peer.loop / results[OURS].loop:.1e} times "
                f"smaller, at {results[OURS].speed / peer.speed:.2f} times its speed."
            )


if __name__ == "__main__":
    main()
