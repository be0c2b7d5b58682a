"""Plant, sensors, nominal model and control law fused into one compiled loop.

It is the bench's loop without the link, the state machine and the log, and a test holds the two equal.
Numbers are rounded as on the wire, because sticking friction lets even that decide how moves end.
"""

from __future__ import annotations

import hashlib
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from types import FunctionType
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Drive, Parameters, Trajectory
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.law import Law, LawGains
from linkrig.hil.control.laws import law_of
from linkrig.hil.scenarios.measures import Measures, measure
from linkrig.hil.scenarios.scenario import Limits, Scenario
from linkrig.hil.scenarios.trajectory import Plan, plan_of
from linkrig.hil.scenarios.valve_use import Activity, Opening
from linkrig.sim.hydraulics import sensors
from linkrig.sim.hydraulics.circuit import resting_state
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.equations import CAVITATION
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import NominalModel, compute, look_up
from linkrig.sim.hydraulics.records import Record
from linkrig.sim.hydraulics.sensors import Sensors, Settings
from linkrig.sim.plants.compiled import PlantData, advance, start

WEAR = ("cavitation", "activity")
JUDGED = (*Measures._fields, *WEAR)
"""The limits that a tune can judge."""

# Processor time (s) on the machine where these were measured. They only have to be in proportion elsewhere.
_STEP_WORK, _TICK_WORK, _ROW_WORK, _RUN_WORK = 1.15e-7, 3.2e-7, 7e-8, 4e-4
_STILL, _STILL_IN_NOISE = 0.25, 1.0  # s

_shared_plan = lru_cache(maxsize=32)(plan_of)


class Response(NamedTuple):
    """The plant's true values and the valve's command at each tick. They are NaN after a divergence.

    `ticks` counts those that were computed, which in a draft are not all.
    """

    output: Floats
    pressure_a: Floats
    pressure_b: Floats
    command: Floats
    ticks: int


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """One scenario on one plant, ready to run with any gains. `nominal` is the table that the host reads.

    A `fixed_ratio` other than zero is sent in place of the gear ratio. The reduced mass is scaled to
    suit, or the comparison would also count the harm of an observer at odds with itself. Once the
    valve has been shut and the rod at rest for `skip_after` seconds, the run skips to the next move.
    """

    plan: Plan
    limits: Limits
    tick: float
    drive: Drive
    trajectory: Trajectory
    nominal: Floats
    plant: PlantData
    sensors: Sensors
    opening: Opening
    fixed_ratio: float = 0.0
    skip_after: float = math.inf

    def run(self, gains: LawGains) -> Response:
        rows = np.full((4, len(self.plan.time)), np.nan)
        ticks = _fused_loop(law_of(gains))(
            constants=self.plant.constants,
            table=self.plant.table,
            gusts=self.plant.gusts,
            state=self.plant.state.copy(),
            settings=self.sensors.settings,
            history=self.sensors.history.copy(),
            nominal=self.nominal,
            fixed_ratio=self.fixed_ratio,
            drive=self.drive,
            gains=tuple(_uploaded(gains)),
            trajectory=self.trajectory,
            tick=self.tick,
            plan=self.plan,
            skip_after=self.skip_after,
            rows=rows,
        )
        output, pressure_a, pressure_b, command = rows
        return Response(
            output=output, pressure_a=pressure_a, pressure_b=pressure_b, command=command, ticks=ticks
        )

    def measure(self, response: Response) -> Measures:
        return measure(self.plan, response.output, response.pressure_a, response.pressure_b, self.limits)

    def judge(self, response: Response) -> Floats:
        """A value for each of `JUDGED`."""
        pressures = response.pressure_a, response.pressure_b
        cavitation = self.tick * max(np.count_nonzero(each <= CAVITATION) for each in pressures)
        activity = Activity()
        activity.add(self.plan.time, self.opening(response.command))
        return np.array([*self.measure(response), cavitation, activity.most])

    def work(self, response: Response | None = None) -> float:
        """About how long (s) this response took, or how long a whole run takes."""
        rows, steps = len(self.plan.time), math.ceil(self.tick / self.plant.constants.step - 1e-9)
        ticks = rows if response is None else response.ticks
        return _RUN_WORK + rows * _ROW_WORK + ticks * (_TICK_WORK + steps * _STEP_WORK)

    def sensed_by(self, machine: Machine, seed: int) -> ClosedLoop:
        """This loop with that machine's sensors, and the noise of `seed`."""
        return replace(self, sensors=Sensors(machine, self.tick, seed))

    def drafted(self, machine: Machine) -> ClosedLoop:
        """A quicker and rougher loop for guiding a search, with longer steps and no idle time."""
        coarse = self.plant.constants.copy()
        coarse.step *= 2
        leaks = machine.valve.leakage or machine.cylinder.leakage or min(machine.valve.overlaps) < 0
        still = _STILL_IN_NOISE if machine.sensors.stroke.noise else _STILL
        skip_after = math.inf if leaks or coarse.gust else still
        return replace(self, plant=self.plant._replace(constants=coarse), skip_after=skip_after)


def close_loop(
    machine: Machine,
    scenario: Scenario,
    rate: float,
    *,
    actual: Machine | None = None,
    seed: int = 0,
    step: float | None = None,
) -> ClosedLoop:
    """A controller at `rate` (Hz) that knows `machine`, on the plant `actual`, by default the same.

    `seed` picks noise and gusts, and `step` (s) is the plant's longest.
    """
    tick, (nominal, drive, opening) = 1 / rate, _known_of(machine)
    plant, shared = _plant(actual or machine, scenario.conditions, seed, step)
    state = resting_state(plant, nominal.stroke_at(scenario.start))
    return ClosedLoop(
        plan=_shared_plan(scenario, tick),
        limits=scenario.limits,
        tick=tick,
        drive=drive,
        trajectory=Trajectory(*_uploaded((scenario.rate, scenario.acceleration))),
        nominal=nominal.table,
        plant=shared._replace(constants=shared.constants.copy(), state=state),
        sensors=Sensors(machine, tick, seed),
        opening=opening,
    )


@lru_cache(maxsize=2)
def _known_of(machine: Machine) -> tuple[NominalModel, Drive, Opening]:
    return NominalModel(machine), Drive(*_uploaded(describe_drive(machine))), Opening(machine)


@lru_cache(maxsize=64)
def _plant(
    machine: Machine, conditions: Environment | None, seed: int, step: float | None
) -> tuple[Machine, PlantData]:
    """What scenarios share, wherever they start."""
    plant = machine.under(conditions)
    return plant, start(plant, plant.stroke[0], seed, step)


def _uploaded(values: tuple[float, ...]) -> list[float]:
    return list(np.array(values, np.float32).tolist())


@compiled
def _sent(value: float) -> float:
    return np.float64(np.float32(value))


@cache
def _known_to_numba(function: FunctionType) -> bytes:
    """A law's module must load without numba, so its functions are made known here. Gives their file."""
    register_jitable(error_model="numpy")(function)
    return Path(inspect.getfile(function)).read_bytes()


def _with_callees(*functions: FunctionType) -> list[FunctionType]:
    found = list(functions)
    for function in found:
        named = map(function.__globals__.get, function.__code__.co_names)
        found.extend(each for each in named if inspect.isfunction(each) and each not in found)
    return found


@cache
def _fused_loop(law: Law) -> Callable[..., int]:
    """The loop around one law's step. Each law's is compiled and cached by itself."""
    start_law, step_law = law.code.start, law.code.step
    memory_size, gains_type = law.code.MEMORY_SIZE, law.gains

    def run(
        constants: Record,
        table: Floats,
        gusts: Floats,
        state: Record,
        settings: Settings,
        history: Floats,
        nominal: Floats,
        fixed_ratio: float,
        drive: Drive,
        gains: tuple[float, ...],
        trajectory: Trajectory,
        tick: float,
        plan: Plan,
        skip_after: float,
        rows: Floats,
    ) -> int:
        parameters = Parameters(drive, gains_type(*gains), trajectory)
        memory = np.zeros(memory_size)
        outputs, pressures_a, pressures_b, commands = rows[0], rows[1], rows[2], rows[3]
        ticks, still = 0, 0.0
        for row in range(len(plan.time)):
            if still > skip_after and plan.setpoint[row] == plan.setpoint[row - 1]:
                for column in range(len(rows)):
                    rows[column, row] = rows[column, row - 1]
                continue
            stroke, pressure_a, pressure_b, supply = sensors.measure(
                settings,
                history,
                ticks,
                state.stroke,
                state.pressure_a,
                state.pressure_b,
                state.pressure_supply,
            )
            output, ratio, load, mass = compute(nominal, stroke, plan.speed[row], plan.acceleration[row])
            if fixed_ratio:
                ratio, mass = fixed_ratio, mass * fixed_ratio / ratio
            sample = Sample(
                setpoint=_sent(plan.setpoint[row]),
                output=_sent(output),
                stroke=_sent(stroke),
                pressure_a=_sent(pressure_a),
                pressure_b=_sent(pressure_b),
                pressure_supply=_sent(supply),
                gear_ratio=_sent(ratio),
                load=_sent(load),
                reduced_mass=_sent(mass),
            )
            if row == 0:
                start_law(parameters, memory, sample)
            commands[row] = _sent(step_law(parameters, memory, sample, tick))
            outputs[row] = look_up(table, state.stroke)[0]
            pressures_a[row], pressures_b[row] = state.pressure_a, state.pressure_b
            if not advance(constants, table, gusts, state, commands[row], tick):
                break
            ticks += 1
            idle = commands[row] == 0.0 and state.speed == 0.0 and plan.rested[row] >= 0.0
            still = still + tick if idle else 0.0
        return ticks

    # numba names its cache after the function, so an edit of the law must change the name.
    sources = [_known_to_numba(function) for function in _with_callees(law.code.start, law.code.step)]
    digest = hashlib.sha256(b"".join([*sources, repr(gains_type._fields).encode()])).hexdigest()
    run.__qualname__ = f"{gains_type.__name__}_loop_{digest[:10]}"
    return compiled(run)
