"""A stand-in for a real rig: the reference controller, with a simulated machine for its sensors and valve."""

from __future__ import annotations

from time import perf_counter

from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.messages import Readings
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant

REHEARSAL = "rehearsal"
"""The port that starts one."""

_START = 0.4  # of the stroke
# Nobody asks while the operator decides, and catching up on all of that would delay the next answer.
_LONGEST_CATCH_UP = 1.0  # s


class SimulatedHardware:
    """A plant that keeps up with the wall clock, from rest at `stroke` (m). It is read each `tick` (s)."""

    def __init__(self, machine: Machine, tick: float, stroke: float):
        self.plant, self.sensors = make_plant(machine), Sensors(machine, tick)
        # Compiled code loads at its first call, which must not delay an answer.
        self.plant.reset(stroke)
        self.sensors.read(self.plant.advance(0.0, tick))
        self._command, self._time = 0.0, perf_counter()

    def read(self) -> Readings:
        self._catch_up()
        return Readings(*self.sensors.read(self.plant.state))

    def drive(self, command: float) -> None:
        self._catch_up()
        self._command = command

    def _catch_up(self) -> None:
        then, self._time = self._time, perf_counter()
        if self._time > then:
            self.plant.advance(self._command, min(self._time - then, _LONGEST_CATCH_UP))


def rehearsal_controller(machine: Machine, tick: float) -> ReferenceController:
    low, high = machine.stroke
    controller = ReferenceController(SimulatedHardware(machine, tick, low + _START * (high - low)))
    controller.name = f"{controller.name}, simulated machine"
    return controller
