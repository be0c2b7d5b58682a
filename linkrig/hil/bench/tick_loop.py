"""The one loop: read the sensors, exchange a tick with the controller, advance the plant."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from linkrig.firmware_interface.wire.fields import si_unit
from linkrig.firmware_interface.wire.messages import Reply, Sample
from linkrig.hil.bench.connection import Connection
from linkrig.hil.bench.results import StateChange
from linkrig.hil.logs.log_file import LogWriter
from linkrig.hil.scenarios.faults import LINK_KINDS, SENSOR_KINDS, TimedFault
from linkrig.hil.scenarios.judge import NO_STATE
from linkrig.hil.scenarios.scenario import TIME_SLACK, Scenario
from linkrig.hil.scenarios.trajectory import Plan
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import Plant, PlantState

MAX_CHANGES = 200

# What a text codec's rounding may add to a full command.
_FULL = 1.01


class Row(NamedTuple):
    """One tick of a log. A connection may add more columns after these."""

    time: float
    setpoint: float
    ideal: float
    output: float
    command: float
    stroke: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float
    gear_ratio: float
    load: float
    reduced_mass: float
    state: int
    faults: int
    reference: float
    true_output: float
    true_stroke: float
    true_pressure_a: float
    true_pressure_b: float
    true_spool: float


def column_units(output_unit: str) -> dict[str, str]:
    """Each column of a `Row`, with its SI unit."""
    units = {name: si_unit(name.removeprefix("true_"), output_unit) for name in Row._fields}
    return units | {"ideal": output_unit}


def exchange_units(output_unit: str) -> dict[str, str]:
    """The columns that a real rig's log has too, which are all but the plant's true values."""
    return {name: unit for name, unit in column_units(output_unit).items() if not name.startswith("true_")}


def holding(nominal: NominalModel, state: PlantState) -> Sample:
    """What a controller is shown outside a run: the machine as it stands, and a setpoint to stay there."""
    output, gear_ratio, load, reduced_mass = nominal.at(state.stroke)
    return Sample(
        setpoint=output,
        output=output,
        stroke=state.stroke,
        pressure_a=state.pressure_a,
        pressure_b=state.pressure_b,
        pressure_supply=state.pressure_supply,
        gear_ratio=gear_ratio,
        load=load,
        reduced_mass=reduced_mass,
    )


class TickLoop:
    """One scenario on one plant. Without a connection, the scenario's own commands work the valve."""

    def __init__(
        self,
        scenario: Scenario,
        plant: Plant,
        nominal: NominalModel,
        tick: float,
        seed: int,
        connection: Connection | None,
    ):
        self.connection = connection
        self.log: LogWriter | None = None
        self.rows: list[tuple[float, ...]] = []
        self.changes: list[StateChange] = []
        self.invalid_commands = 0
        self.first_invalid: float | None = None
        self._scenario, self._plant, self._nominal, self._tick = scenario, plant, nominal, tick
        self._state = plant.reset(nominal.stroke_at(scenario.start), scenario.conditions, seed)
        self._sensors = Sensors(plant.machine, tick, seed)
        self._switches = deque(sorted(_switches(scenario.faults), key=lambda switch: (switch[0], switch[1])))
        self._sends_targets = connection is not None and connection.capabilities.takes_targets
        self._reported: tuple[int | None, int] = (None, 0)

    def play(self, plan: Plan) -> None:
        """Run a part of the plan, and leave its `rows`, also those before any error."""
        connection, log, tick, switches = self.connection, self.log, self._tick, self._switches
        read, look_up, advance = self._sensors.read, self._nominal.at, self._plant.advance
        self.rows = rows = []
        scripted = bool(self._scenario.controls)
        orders, controls = self._orders(plan), self._scenario.control_words(plan.time)
        columns = plan.time, plan.setpoint, plan.ideal, orders, controls, plan.speed, plan.acceleration
        for time, setpoint, ideal, order, control, speed, acceleration in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            while switches and switches[0][0] <= time + TIME_SLACK:
                self._switch(*switches.popleft()[1:])
            true = self._state
            stroke, pressure_a, pressure_b, pressure_supply = readings = read(true)
            output, gear_ratio, load, reduced_mass = look_up(stroke, speed, acceleration)
            if connection is None:
                reply = Reply(order)
            else:
                sample = Sample(order, output, *readings, gear_ratio, load, reduced_mass)
                reply = connection.exchange(time, sample, control)
            command = reply.command if -1.0 <= reply.command <= 1.0 else self._clamped(time, reply.command)
            if (reply.state, reply.faults) != self._reported:
                self._note_change(time, reply.state, reply.faults)
            row: tuple[float, ...] = Row(
                time=time,
                setpoint=setpoint,
                ideal=ideal,
                output=output,
                command=command,
                stroke=stroke,
                pressure_a=pressure_a,
                pressure_b=pressure_b,
                pressure_supply=pressure_supply,
                gear_ratio=gear_ratio,
                load=load,
                reduced_mass=reduced_mass,
                state=NO_STATE if reply.state is None else reply.state,
                faults=reply.faults,
                reference=reply.reference,
                true_output=true.output,
                true_stroke=true.stroke,
                true_pressure_a=true.pressure_a,
                true_pressure_b=true.pressure_b,
                true_spool=true.spool,
            )
            if connection is not None:
                row += (*connection.extra_values, control) if scripted else connection.extra_values
            rows.append(row)
            if log:
                log.add(row)
                for line in connection.take_printed() if connection else ():
                    log.note("printed", line)
            self._state = advance(command if connection is None else connection.at_valve(command), tick)

    def _orders(self, plan: Plan) -> np.ndarray:
        """The setpoints to send or, with no controller, the valve's commands."""
        if self._scenario.commands is not None:
            return self._scenario.commands.at(plan.time, 0.0)
        return plan.setpoint if self._sends_targets else plan.ideal

    def _switch(self, active: bool, fault: TimedFault) -> None:
        if fault.kind in SENSOR_KINDS:
            self._sensors.set_fault(
                fault.sensor, fault.kind.removeprefix("sensor-") if active else None, fault.size
            )
        elif fault.kind not in LINK_KINDS:
            self._plant.set_fault(fault.kind, active)
        if self.connection is not None:
            self.connection.set_fault(fault, active)

    def _clamped(self, time: float, command: float) -> float:
        if not abs(command) <= _FULL:
            self.first_invalid = self.first_invalid if self.invalid_commands else time
            self.invalid_commands += 1
        return 0.0 if math.isnan(command) else math.copysign(1.0, command)

    def _note_change(self, time: float, state: int | None, faults: int) -> None:
        self._reported = state, faults
        if len(self.changes) < MAX_CHANGES:
            self.changes.append(StateChange(time, state, faults))


def _switches(faults: tuple[TimedFault, ...]) -> Iterator[tuple[float, bool, TimedFault]]:
    for fault in faults:
        yield fault.at, True, fault
        # A reset is over in an instant, and must not be called off before it has happened.
        if fault.until is not None and fault.kind != "controller-reset":
            yield fault.until, False, fault
