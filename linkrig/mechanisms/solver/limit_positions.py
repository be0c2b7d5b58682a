"""Limit positions, past which an input cannot drive the linkage, and the links that lie in line there."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError, InputError
from linkrig.common.units import engineering_unit, show
from linkrig.mechanisms.constraints.equations import DrivenEquations, Pose
from linkrig.mechanisms.constraints.motion import Motion, coordinate_unit
from linkrig.mechanisms.constraints.topology import topology_of
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.model import Model


@dataclass(frozen=True)
class LimitPosition:
    """The input cannot pass `q` (m or rad), because of `cause`."""

    q: float
    cause: str


def describe_limit(equations: DrivenEquations, last: Pose) -> LimitPosition:
    """The limit position that lies just beyond the last pose that could be solved."""
    topology, driver = equations.topology, equations.driver
    x, rate, bend = last.state
    fastest = int(np.abs(rate).argmax())
    # Near a limit x ≈ x* + c·√(s* − s), so s* − s = x'/(2·x'').
    gap = rate[fastest] / (2 * bend[fastest]) if abs(rate[fastest]) > 1e3 and bend[fastest] else 0.0
    q = topology.coordinates(x + 2 * gap * rate)
    at = topology.q0[driver] + topology.unit[driver] * (x[driver] + gap)
    loose = [equations.model.joint_names[j] for j in np.flatnonzero(np.abs(rate) > 1e-3 * abs(rate[fastest]))]
    return LimitPosition(float(at), _cause(equations.model, q, loose))


def _cause(model: Model, q: Floats, loose: list[str]) -> str:
    """Look among the joints that can move with the input held for two links in line."""
    places, axes = (lines[:, 0] for lines in Motion.at_rest(model, q[:, None]).joint_lines())
    moving = set(loose)
    pins = [(index, j) for index, j in enumerate(model.joints) if isinstance(j, Pin) and j.name in moving]

    def arms(knee: int, body: str) -> Floats:
        """From the knee's axis to the other loose, parallel pins on this link and those held fast to it."""
        rigid = [body]
        for link in rigid:
            held = (joint for joint in model.joints_on(link) if joint.name not in moving)
            rigid += {end for joint in held for end in (joint.parent, joint.child)}.difference(rigid)
        others = [index for index, pin in pins if pin.parent in rigid or pin.child in rigid]
        others = [index for index in others if abs(axes[index] @ axes[knee]) > 1 - 1e-9]
        spans = places[[] if model.ground.name in rigid else others] - places[knee]
        spans -= np.outer(spans @ axes[knee], axes[knee])
        return np.asarray(spans[np.linalg.norm(spans, axis=1) > 1e-12 * topology_of(model).size])

    for index, knee in pins:
        first, second = arms(index, knee.parent)[:, None], arms(index, knee.child)[None]
        along, across = (first * second).sum(axis=-1), np.cross(first, second) @ axes[index]
        for lean in along[np.abs(across) < 1e-3 * np.hypot(along, across)]:
            state = "stretched straight" if lean < 0 else "folded into line"
            return f"{knee.parent} and {knee.child} are {state}"
    if model.is_spatial and len(loose) > 6:
        return "its loops are at a dead centre"
    return f"joints {', '.join(loose[:6])} are at a dead centre"


def out_of_reach(
    model: Model, joint: str, limits: tuple[LimitPosition | None, LimitPosition | None], side: int
) -> InputError:
    """The error for a range that runs past the lower (`side` 0) or upper (1) limit position."""
    unit = coordinate_unit(model, joint)
    passed = limits[side]
    assert passed is not None
    low, high = (
        None if limit is None else _inside(limit.q, unit, up)
        for limit, up in zip(limits, (1, -1), strict=True)
    )
    valid = (
        f"between {low} and {high}" if low and high else f"at {low} or more" if low else f"at {high} or less"
    )
    return model.error(
        f"the linkage cannot assemble {('below', 'above')[side]} {joint} = {show(passed.q, unit)} "
        f"({passed.cause}); keep {joint} {valid}",
        joint,
        AssemblyError,
    )


def _inside(q: float, unit: str, direction: int) -> str:
    """A round figure just inside a limit, so that typing it back works."""
    per_si = engineering_unit(unit)[1]
    shown = q * per_si
    step = 0.01 if unit == "rad" else 10.0 ** (math.floor(math.log10(max(abs(shown), 1e-3))) - 3)
    rounded = direction * (math.floor(direction * shown / step + 1e-3) + 1) * step
    return show(rounded / per_si, unit, 6)
