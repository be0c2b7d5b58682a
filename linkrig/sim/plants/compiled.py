"""The hydraulics on the linkage's exact one-coordinate equation of motion, compiled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.common.errors import InputError
from linkrig.sim.hydraulics.circuit import circuit_constants, resting_state
from linkrig.sim.hydraulics.environment import gust_history
from linkrig.sim.hydraulics.equations import (
    advance_oil,
    dry_friction,
    gust_effort,
    is_sound,
    rod_force,
    steps_in,
)
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import (
    DAMPING,
    GEAR_RATIO,
    LOAD,
    MASS,
    MASS_SLOPE,
    between,
    locate,
    look_up,
    stroke_table,
)
from linkrig.sim.hydraulics.records import Record
from linkrig.sim.plants.plant import Plant


class PlantData(NamedTuple):
    """The first four arguments of `advance`. `table` is the machine's `stroke_table`."""

    constants: Record
    table: Floats
    gusts: Floats
    state: Record


class CompiledPlant(Plant):
    """For tuning, fitting and tight deadlines."""

    kind = "compiled"

    def _start(self, machine: Machine, stroke: float, seed: int) -> None:
        if machine.load.swinging:
            raise InputError(
                f"the compiled plant has one coordinate, so '{machine.load.swinging[0]}' cannot swing in it; "
                "use the pybullet plant"
            )
        self._constants, self._table, gusts, self._state = start(machine, stroke, seed, self._asked_step)
        # numba takes an array ten times as fast as a record, and these are passed on every tick.
        self._arrays = self._constants.base, self._table, gusts, self._state.base

    def _advance(self, command: float, tick: float) -> bool:
        return _advance_arrays(*self._arrays, command, tick)

    def _output(self, stroke: float) -> float:
        return look_up(self._table, stroke)[0]


def start(machine: Machine, stroke: float, seed: int = 0, step: float | None = None) -> PlantData:
    """At rest at `stroke` (m). Swinging joints are held."""
    return PlantData(
        constants=circuit_constants(machine, step),
        table=stroke_table(machine),
        gusts=gust_history(machine.environment.gust_time, seed),
        state=resting_state(machine, stroke),
    )


@compiled
def advance(
    constants: Record, table: Floats, gusts: Floats, state: Record, command: float, tick: float
) -> bool:
    """Hold `command` for `tick` seconds. False if the run diverged.

    Leapfrog: the speed belongs to the middle of a step, and stroke and pressures to its ends. That is of
    second order, and neither feeds nor damps the resonance.
    """
    steps = steps_in(constants, tick)
    step = tick / steps
    for _ in range(steps):
        row, share = locate(table, state.stroke)
        ratio = between(table, row, share, GEAR_RATIO)
        force = rod_force(constants, state) - between(table, row, share, LOAD)
        force += ratio * gust_effort(constants, gusts, state.time)
        drag = between(table, row, share, DAMPING), between(table, row, share, MASS_SLOPE)
        friction = dry_friction(constants, state.speed, ratio)
        span = (state.last_step + step) / 2
        speed = _next_speed(state.speed, between(table, row, share, MASS), force, *drag, friction, span)

        stroke = state.stroke if state.blocked else state.stroke + step * speed
        stopped = min(max(stroke, constants.stroke_low), constants.stroke_high)
        state.speed = (
            0.0 if state.blocked else speed if stopped == stroke else (stopped - state.stroke) / step
        )
        state.last_step = step
        advance_oil(constants, state, command, stopped, step)
        if not is_sound(constants, state):
            return False
    return True


@compiled
def _advance_arrays(
    constants: np.ndarray, table: Floats, gusts: Floats, state: np.ndarray, command: float, tick: float
) -> bool:
    return advance(constants[0], table, gusts, state[0], command, tick)


@compiled
def _next_speed(
    speed: float, mass: float, force: float, damping: float, mass_slope: float, friction: float, span: float
) -> float:
    """m·v̇ + ½·m′·v² + damping·v = force − friction over `span` seconds, with v² as old times new speed.

    Dry friction takes away up to its whole impulse but never reverses the motion, so it truly sticks.
    """
    # Damping is shared evenly between the old speed and the new, unless that would reverse the motion.
    early = min(span * damping / 2, mass)
    momentum = (mass - early) * speed + span * force
    left = abs(momentum) - span * friction
    if left <= 0.0:
        return 0.0
    inertia = mass + span * damping - early + max(span * mass_slope * speed / 2, -mass / 2)
    return math.copysign(left, momentum) / inertia
