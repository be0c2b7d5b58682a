"""Poses past which an input cannot drive the linkage, and what to call them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.errors import AssemblyError, InputError
from linkrig.common.units import engineering_unit, show
from linkrig.mechanisms.equations import Equations, Pose
from linkrig.mechanisms.joints import Pin
from linkrig.mechanisms.model import Model
from linkrig.mechanisms.motion import Motion, coordinate_unit


@dataclass(frozen=True)
class LimitPosition:
    """The input cannot pass `q` (m or rad), because of `cause`."""

    q: float
    cause: str


def describe_limit(equations: Equations, driver: int, last: Pose) -> LimitPosition:
    """The limit position that lies just beyond the last pose that could be solved."""
    topology = equations.topology
    x, rate, bend = last.state
    fastest = int(np.abs(rate).argmax())
    # Near a limit x ≈ x* + c·√(s* − s), so s* − s = x'/(2·x'').
    gap = rate[fastest] / (2 * bend[fastest]) if abs(rate[fastest]) > 1e3 and bend[fastest] else 0.0
    q = topology.q0 + topology.unit * (x + 2 * gap * rate)
    at = topology.q0[driver] + topology.unit[driver] * (x[driver] + gap)
    loose = [
        joint.name
        for joint, r in zip(equations.model.joints, rate, strict=True)
        if abs(r) > 1e-3 * abs(rate[fastest])
    ]
    return LimitPosition(float(at), _cause(equations.model, q, loose))


def _cause(model: Model, q: Floats, loose: list[str]) -> str:
    """Look among the joints that can move with the input held for two links in line."""
    posed = Motion.at_rest(model, q[:, None])
    pins = [joint for joint in model.joints if isinstance(joint, Pin) and joint.name in loose]
    place = {pin.name: complex(posed.track(pin.parent, pin.at).position[0]) for pin in pins}
    held = [joint for joint in model.joints if joint.name not in loose]

    def arms(knee: Pin, body: str) -> list[complex]:
        """From the knee to the other loose pins on this link and on those that are held fast to it."""
        rigid = {body}
        for _ in held:
            rigid |= {end for j in held if rigid & {j.parent, j.child} for end in (j.parent, j.child)}
        if model.ground.name in rigid:
            return []
        return [place[pin.name] - place[knee.name] for pin in pins if rigid & {pin.parent, pin.child}]

    for knee in pins:
        for first, second in product(arms(knee, knee.parent), arms(knee, knee.child)):
            lean = first * second.conjugate()
            if abs(lean) > 0 and abs(lean.imag) < 1e-3 * abs(lean):
                state = "stretched straight" if lean.real < 0 else "folded into line"
                return f"{knee.parent} and {knee.child} are {state}"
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
