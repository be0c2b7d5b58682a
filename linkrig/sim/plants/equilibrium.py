"""The pose in which a machine stands still, its swinging joints hanging."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.mechanisms.forces.drive import drive_load
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.sim.hydraulics.machine import Machine

_PROBE = 1e-5
_LONGEST_MOVE = 0.3
_MOST_SWEEPS = 50


def hanging_pose(machine: Machine, stroke: float) -> tuple[dict[str, float], float]:
    """Every joint's coordinate at `stroke` (m), and the force (N) with which the rod holds that pose."""
    x, y, z = (machine.load.weight_factor * part for part in machine.gravity)
    model = assemble(replace(machine.model, gravity=(x, y, z)), {machine.joint: stroke})
    for _ in range(_MOST_SWEEPS):
        moves = []
        for name in machine.load.swinging:
            moves.append(_towards_balance(model, name))
            model = assemble(model, {name: model.joint(name).q0 + moves[-1]})
        if all(abs(move) < 1e-9 for move in moves):
            break
    motion = kinematic_response(model, stroke)
    load = drive_load(motion).static_effort - machine.output_effort * motion.ratio[machine.output]
    return {joint.name: joint.q0 for joint in model.joints}, float(load[0])


def _towards_balance(model: Model, name: str) -> float:
    """A Newton step where the joint is stable, and otherwise a step the way that it would fall."""
    joint = model.joint(name)
    probes = kinematic_response(model, [joint.q0, joint.q0 + _PROBE], input=name)
    effort: Floats = drive_load(probes).static_effort
    stiffness = (effort[1] - effort[0]) / _PROBE
    move = -effort[0] / stiffness if stiffness > 0 else -_LONGEST_MOVE * np.sign(effort[0])
    low, high = joint.limits or (-np.inf, np.inf)
    return float(np.clip(np.clip(move, -_LONGEST_MOVE, _LONGEST_MOVE), low - joint.q0, high - joint.q0))
