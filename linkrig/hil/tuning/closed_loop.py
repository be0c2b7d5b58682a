"""Plant, sensors, nominal model and control law fused into one compiled loop.

It is the bench's loop without the link, the state machine and the log, and a test holds the two equal.
Numbers are rounded as on the wire, because sticking friction lets even that decide how moves end.
"""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from linkrig.common.arrays import Floats
from linkrig.common.compiled import compiled
from linkrig.firmware_interface.reference import control_law
from linkrig.firmware_interface.reference.control_law import MEMORY_SIZE
from linkrig.firmware_interface.wire.messages import Sample
from linkrig.firmware_interface.wire.parameters import Drive, Gains, Parameters, Trajectory
from linkrig.hil.control.starting_gains import describe_drive
from linkrig.hil.scenarios.measures import Measures, measure
from linkrig.hil.scenarios.scenario import Limits, Scenario
from linkrig.hil.scenarios.trajectory import Plan, plan_of
from linkrig.sim.hydraulics import sensors
from linkrig.sim.hydraulics.equations import Record
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.nominal import NominalModel, compute, look_up
from linkrig.sim.plants.compiled import advance, start

# The law's module must load without numba, so it is made known to numba here.
for _, _function in inspect.getmembers(control_law, inspect.isfunction):
    register_jitable(error_model="numpy")(_function)

_shared_plan = lru_cache(maxsize=32)(plan_of)


class Response(NamedTuple):
    """The plant's true values and the valve's command at each tick. They are NaN after a divergence."""

    output: Floats
    pressure_a: Floats
    pressure_b: Floats
    command: Floats


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """One scenario on one plant, ready to run with any gains. `nominal` is the table that the host reads.

    A `fixed_ratio` other than zero is sent in place of the gear ratio. The reduced mass is scaled to
    suit, or the comparison would also count the harm of an observer at odds with itself.
    """

    plan: Plan
    limits: Limits
    tick: float
    drive: Drive
    trajectory: Trajectory
    nominal: Floats
    plant: tuple[Record, Floats, Floats, Record]
    sensors: tuple[Floats, Floats]
    fixed_ratio: float = 0.0

    def run(self, gains: Gains) -> Response:
        constants, table, gusts, state = self.plant
        settings, history = self.sensors
        rows = np.full((len(Response._fields), len(self.plan.time)), np.nan)
        _run(
            *(
                constants,
                table,
                gusts,
                state.copy(),
                settings,
                history.copy(),
                self.nominal,
                self.fixed_ratio,
            ),
            *(self.drive, Gains(*_uploaded(gains)), self.trajectory, self.tick, rows),
            *(self.plan.setpoint, self.plan.speed, self.plan.acceleration),
        )
        return Response(*rows)

    def measure(self, response: Response) -> Measures:
        return measure(self.plan, response.output, response.pressure_a, response.pressure_b, self.limits)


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
    tick, nominal = 1 / rate, NominalModel(machine)
    fitted = sensors.Sensors(machine, tick, seed)
    plant = (actual or machine).under(scenario.conditions)
    return ClosedLoop(
        _shared_plan(scenario, tick),
        scenario.limits,
        tick,
        Drive(*_uploaded(describe_drive(machine))),
        Trajectory(*_uploaded((scenario.rate, scenario.acceleration))),
        nominal.table,
        start(plant, nominal.stroke_at(scenario.start), seed, step),
        (fitted.settings, fitted.history),
    )


def _uploaded(values: tuple[float, ...]) -> list[float]:
    return list(np.array(values, np.float32).tolist())


@compiled
def _sent(value: float) -> float:
    return np.float64(np.float32(value))


@compiled
def _run(
    constants: Record,
    table: Floats,
    gusts: Floats,
    state: Record,
    settings: Floats,
    history: Floats,
    nominal: Floats,
    fixed_ratio: float,
    drive: Drive,
    gains: Gains,
    trajectory: Trajectory,
    tick: float,
    rows: Floats,
    setpoints: Floats,
    speeds: Floats,
    accelerations: Floats,
) -> None:
    parameters = Parameters(drive, gains, trajectory)
    memory = np.zeros(MEMORY_SIZE)
    for row in range(len(setpoints)):
        stroke, pressure_a, pressure_b, supply = sensors.measure(
            settings, history, row, state.stroke, state.pressure_a, state.pressure_b, state.pressure_supply
        )
        output, ratio, load, mass = compute(nominal, stroke, speeds[row], accelerations[row])
        if fixed_ratio:
            ratio, mass = fixed_ratio, mass * fixed_ratio / ratio
        sample = Sample(
            _sent(setpoints[row]), _sent(output), _sent(stroke),
            _sent(pressure_a), _sent(pressure_b), _sent(supply),
            _sent(ratio), _sent(load), _sent(mass),
        )  # fmt: skip
        if row == 0:
            control_law.start(parameters, memory, sample)
        command = _sent(control_law.step(parameters, memory, sample, tick))
        rows[0, row] = look_up(table, state.stroke)[0]
        rows[1, row], rows[2, row], rows[3, row] = state.pressure_a, state.pressure_b, command
        if not advance(constants, table, gusts, state, command, tick):
            return
