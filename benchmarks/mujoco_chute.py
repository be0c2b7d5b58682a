"""The chute, pushed by a known rod force: loop error, motion error and speed in PyBullet and in MuJoCo.

"Loop" is the heading's error for the stroke reached, and "motion" its error against an exact integration.
Both engines get the same tree, cut joints and masses, and are stepped and read from the same Python loop.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from xml.etree import ElementTree

import mujoco
import numpy as np

from linkrig.formats.loading import load_model
from linkrig.mechanisms.dynamics import free_response
from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.kinematics import kinematic_response
from linkrig.sim.bullet import Solver, load_linkage
from linkrig.sim.bullet.client import connect
from linkrig.urdf.spanning_tree import spanning_tree

FORCE, DURATION = 5000.0, 2.0
CHUTE = load_model("chute", start={"cylinder": 0.35})

Engine = tuple[float, Callable[[], tuple[float, float]]]
"""A time step, and a function that takes one and returns the stroke and the heading."""


@contextmanager
def in_pybullet(solver: Solver | None) -> Iterator[Engine]:
    """Without a solver, the world keeps its default settings and the links their default damping."""
    with connect() as client:
        chute = load_linkage(CHUTE, client, solver=solver, limits=False)
        if solver is None:
            client.changeDynamics(chute.body, -1, linearDamping=0.04, angularDamping=0.04)

        def step() -> tuple[float, float]:
            chute.push("cylinder", FORCE)
            client.stepSimulation()
            return chute.state("cylinder").q, chute.state("chute").q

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


def measure(label: str, engine: Callable[[], AbstractContextManager[Engine]]) -> None:
    best = math.inf
    for _ in range(3):
        with engine() as (time_step, step):
            count, began = round(DURATION / time_step), time.process_time()
            states = [step() for _ in range(count)]
            best = min(best, time.process_time() - began)
    every = count // 240
    stroke, heading = np.array(states)[every - 1 :: every].T
    instants = time_step * every * np.arange(len(stroke) + 1)
    exact = free_response(CHUTE, instants, effort={"cylinder": FORCE}).q["chute"][1:]
    loop = np.abs(heading - kinematic_response(CHUTE, stroke).q["chute"]).max()
    motion = np.abs(heading - exact).max()
    print(f"{label:<34}{math.degrees(loop):>10.2g}{math.degrees(motion):>12.2g}{DURATION / best:>14.1f}")


def main() -> None:
    print(f"{FORCE:g} N for {DURATION:g} s\n{'':<34}{'Loop, °':>10}{'Motion, °':>12}{'× real time':>14}")
    measure("PyBullet, defaults", lambda: in_pybullet(None))
    measure("MuJoCo, defaults", lambda: in_mujoco(None))
    for step in (1e-3, 1e-4):
        measure(
            f"PyBullet, tuned, {1e3 * step:g} ms", lambda step=step: in_pybullet(Solver(step, 100, passes=10))
        )
        measure(f"MuJoCo, tuned, {1e3 * step:g} ms", lambda step=step: in_mujoco(step))


if __name__ == "__main__":
    main()
