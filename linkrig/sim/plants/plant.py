"""The interface of a plant, which is a machine in simulation: its state, its faults and its divergence."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

from linkrig.common.errors import InputError, NoVerdictError, unknown_name
from linkrig.sim.hydraulics.circuit import MAX_PRESSURE, MAX_SPEED, natural_step
from linkrig.sim.hydraulics.environment import Environment
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.records import Record

_SWITCHES = {
    "spool-stuck": "spool_stuck",
    "supply-lost": "supply_lost",
    "hose-burst-a": "burst_a",
    "hose-burst-b": "burst_b",
    "output-blocked": "blocked",
}
PLANT_FAULTS = tuple(_SWITCHES)

_ON_STOP = 1e-6  # m
_SHOWN = ["time", "stroke", "speed", "pressure_a", "pressure_b", "pressure_supply", "spool"]


class PlantState(NamedTuple):
    """The truth at `time`, in SI. `speed` is the rod's, over the last step, and `spool` runs from −1 to 1."""

    time: float
    stroke: float
    speed: float
    output: float
    pressure_a: float
    pressure_b: float
    pressure_supply: float
    spool: float
    at_stop: bool


class DivergenceError(NoVerdictError):
    """The simulation stopped meaning anything at `time` (s)."""

    def __init__(self, time: float, cause: str):
        super().__init__(time, cause)
        self.time, self.cause = time, cause

    def __str__(self) -> str:
        return f"the simulation diverged at {self.time:.3f} s: {self.cause}"


class Plant(ABC):
    """A machine in simulation. It begins at mid-stroke. Close it after use, or use it in a ``with``."""

    kind: ClassVar[str]
    _constants: Record
    _state: Record

    def __init__(self, machine: Machine, step: float | None = None):
        self.machine, self._asked_step = machine, step
        self.reset(sum(machine.stroke) / 2)

    @property
    def step(self) -> float:
        """The longest step of the integration (s)."""
        return float(self._constants.step)

    @property
    def state(self) -> PlantState:
        time, stroke, speed, pressure_a, pressure_b, pressure_supply, spool = self._shown.item()
        low, high = self.machine.stroke
        return PlantState(
            time=time,
            stroke=stroke,
            speed=speed,
            output=self._output(stroke),
            pressure_a=pressure_a,
            pressure_b=pressure_b,
            pressure_supply=pressure_supply,
            spool=spool,
            at_stop=not low + _ON_STOP < stroke < high - _ON_STOP,
        )

    def reset(self, stroke: float, conditions: Environment | None = None, seed: int = 0) -> PlantState:
        """Start again at `stroke` (m): at rest, in balance and without faults. `seed` picks the gusts."""
        self._start(self.machine.under(conditions), stroke, seed)
        self._shown = self._state.base[_SHOWN]
        return self.state

    def advance(self, command: float, tick: float) -> PlantState:
        """Hold the valve's `command` (−1…1, positive to increase the stroke) for `tick` seconds."""
        if not (math.isfinite(command) and 0 < tick < math.inf):
            raise InputError(
                f"cannot hold the command {command} for {tick} s; give finite ones, forward in time"
            )
        if not self._advance(float(command), float(tick)):
            raise DivergenceError(float(self._state.time), self._cause())
        return self.state

    def set_fault(self, fault: str, active: bool = True) -> None:
        """Switch one of `PLANT_FAULTS` on or off."""
        if fault not in _SWITCHES:
            raise InputError(unknown_name("fault", fault, PLANT_FAULTS))
        self._state[_SWITCHES[fault]] = active

    def close(self) -> None:  # noqa: B027 - only some plants hold anything
        """Let go of the physics engine, if there is one."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def _start(self, machine: Machine, stroke: float, seed: int) -> None:
        """Set `_constants` and `_state`."""

    @abstractmethod
    def _advance(self, command: float, tick: float) -> bool:
        """False if the run diverged."""

    @abstractmethod
    def _output(self, stroke: float) -> float: ...

    def _cause(self) -> str:
        state, natural = self._state, natural_step(self.machine)
        if state.pressure_a >= MAX_PRESSURE or state.pressure_b >= MAX_PRESSURE:
            chamber = "A" if state.pressure_a >= MAX_PRESSURE else "B"
            symptom = f"the pressure in chamber {chamber} passed {MAX_PRESSURE / 1e5:g} bar"
        else:
            symptom = f"the rod passed {MAX_SPEED:g} m/s"
        if self._asked_step is not None and self._asked_step > 2 * natural:
            return f"{symptom}; the step of {self.step * 1e3:g} ms is too long, so use {natural * 1e3:.2g} ms"
        return f"{symptom}; the load is far beyond this cylinder, so check the masses, the loads and the bore"
