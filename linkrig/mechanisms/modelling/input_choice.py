"""Choose the joints that drive a linkage, and a start from which each of them can."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from linkrig.common.errors import InputError
from linkrig.mechanisms.constraints.equations import Equations, dependent_groups
from linkrig.mechanisms.constraints.freedom import ordinary_freedom
from linkrig.mechanisms.constraints.groups import Group, independent_parts, moved_by
from linkrig.mechanisms.constraints.idle_spins import idle_hinges
from linkrig.mechanisms.constraints.mobility import independent_joints
from linkrig.mechanisms.constraints.motion import Motion
from linkrig.mechanisms.constraints.topology import idle_bodies, topology_of
from linkrig.mechanisms.linkage.joints import Joint, Slide
from linkrig.mechanisms.linkage.loads import JointLoad
from linkrig.mechanisms.linkage.model import Input, Model
from linkrig.mechanisms.solver.assembly import redraw
from linkrig.mechanisms.solver.branch import Branch
from linkrig.mechanisms.solver.travel import broken_limits

_MOTOR_NAME = re.compile(r"crank|motor|mot\d|drive|input|actuat|servo|cylinder", re.I)
_SINGULAR = 3e-4  # a pivot
_STEPS_OFF = (0.5, -0.5, 0.2, -0.2, 0.05, -0.05, 0.01, -0.01)  # radians or sizes


def likely_inputs(model: Model) -> tuple[str, ...]:
    """All the joints, those that a designer would drive first. Joints of loops come before the rest."""
    topology = topology_of(model)
    followers, idle = {gear.follower for gear in model.gears}, set(idle_bodies(model))
    depth = dict(zip(model.body_names, topology.tables.chains.sum(axis=1), strict=False))
    # A motor stands on the link that carries its loops, which need not be the ground.
    bases: dict[str, str] = {}
    for part in independent_parts(topology.constraints, set(range(len(model.joints)))):
        joints = [model.joints[index] for index in part.joints]
        bodies = [body for joint in joints for body in (joint.parent, joint.child)]
        base = min(bodies, key=depth.__getitem__, default="")
        bases |= {joint.name: base for joint in joints}

    # In a robot, a freedom that no motor takes is usually a spring's, and never that of one hinge of a ball.
    sprung = {
        one.joint for one in model.loads if model.is_spatial and isinstance(one, JointLoad) and one.stiffness
    }
    massless = {body.name for body in model.bodies[1:] if model.is_spatial and not body.mass}

    def unlikely(joint: Joint) -> tuple[bool, ...]:
        ends = joint.parent, joint.child
        is_on_base = model.ground.name in ends or bases.get(joint.name, "") in ends
        is_ram = isinstance(joint, Slide) and model.ground.name not in ends and joint.limits is not None
        is_motor = bool(_MOTOR_NAME.search(joint.name)) and (is_on_base or isinstance(joint, Slide))
        is_spare = joint.name in followers or not idle.isdisjoint(ends)
        is_leg = model.is_spatial and isinstance(joint, Slide) and not is_on_base
        is_natural = is_ram or is_leg or joint.name in sprung
        is_in_gimbal = not massless.isdisjoint(ends)
        return is_spare, joint.name not in bases, not is_motor, not is_natural, is_in_gimbal, not is_on_base

    return tuple(joint.name for joint in sorted(model.joints, key=unlikely))


def driven_by(model: Model, joints: Sequence[str]) -> Model:
    """The model with these inputs, which keep any travel and speed that it gave them."""
    own = {entry.joint: entry for entry in model.inputs}
    return replace(model, inputs=tuple(own.get(name, Input(name)) for name in joints))


def with_sound_inputs(
    model: Model, named: Sequence[str], marked: Sequence[str], likely: Sequence[str]
) -> Model:
    """An assembled model with its idle spins held, and an input for each other degree of freedom.

    Its inputs are all that are `named`, those of `marked` that the others leave free, and then the `likely`.
    """
    model = replace(model, idle=()) if model.idle else model
    if idle := idle_hinges(model, (*named, *marked)):
        model = replace(model, idle=idle)
    free = independent_joints(model, (*named, *marked), likely)
    return driven_by(model, tuple(dict.fromkeys((*named, *free))))


def off_singular_pose(model: Model) -> Model:
    """The model, or the same a little way off if an input that is held would leave some loop undecided.

    A lone input may start on a singular pose, since it is the one that moves.
    """
    for _ in range(2 * len(model.inputs)):
        singular = _singular_groups(model)
        if not singular:
            break
        model = _moved_off(model, singular)
    return model


def _singular_groups(model: Model) -> list[Group]:
    equations, drawn = Equations(model), np.zeros(len(model.joints))
    groups = [group for group in dependent_groups(model) if len(group.rows) >= len(group.joints)]
    driven = moved_by(groups, equations.topology.inputs[0]) if len(model.inputs) == 1 else []
    return [
        group for group in groups if group not in driven and equations.regularity(drawn, [group]) < _SINGULAR
    ]


def _moved_off(model: Model, singular: list[Group]) -> Model:
    """Drive the input that disturbs least, along the motion that the solver would take from this pose."""
    topology, groups = topology_of(model), dependent_groups(model)
    moves = {driver: moved_by(groups, driver) for driver in topology.inputs}
    broken = len(broken_limits(Motion.as_drawn(model)))
    drivers = [driver for driver in moves if singular[0] in moves[driver]]
    for driver in sorted(drivers, key=lambda one: len(moves[one])):
        with suppress(InputError):
            branch = Branch(model, model.joint_names[driver])
            for step in _STEPS_OFF:
                with suppress(InputError):
                    q = branch.solve(topology.q0[driver : driver + 1] + step * topology.unit[driver])[0]
                    moved = replace(redraw(model, q[:, 0]), branch=())
                    is_inside = len(broken_limits(Motion.at_rest(model, q))) <= broken
                    if is_inside and len(_singular_groups(moved)) < len(singular):
                        return moved
    # No one input leads away from here, so all the joints of that loop's part of the linkage move.
    parts = independent_parts(topology.constraints, set(range(len(model.joints))))
    joints = next(part.joints for part in parts if singular[0].constraints[0] in part.constraints)
    q = topology.q0.copy()
    q[joints] += (topology.unit * ordinary_freedom(model).x)[joints]
    return replace(redraw(model, q), branch=())
