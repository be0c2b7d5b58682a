"""Logs of a machine that differs from its rig."""

import numpy as np

from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant

HEADER = "time [s],command,stroke [m],pressure_a [Pa],pressure_b [Pa]"
MOVES = (0, 0.6, 0.6, 0, 0.25, 0.8, 0.5, 0.4, 0, -0.3, -0.9, -0.9, 0, -0.5, 0.3, -0.7, -0.2, -0.6, 0)
TRUTH = {"valve_gain": 1.25, "overlap": 1.4, "friction": 1.3, "inertia": 1.3, "bulk_modulus": 0.7}
"""Factors on the rig's values. That on friction is the bearing's too."""


def record(machine, kind="compiled", moves=MOVES, dwell=0.7, start=0.37, tick=0.01):
    """Rows of time, command, and the sensors' stroke and pressures."""
    rows, sensors = [], Sensors(machine, tick, seed=1)
    with make_plant(machine, kind) as plant:
        state = plant.reset(start)
        for count, command in enumerate(np.repeat(moves, round(dwell / tick))):
            rows.append((count * tick, command, *sensors.read(state)[:3]))
            state = plant.advance(command, tick)
    return np.array(rows)


def save(path, rows, header=HEADER):
    np.savetxt(path, rows, "%.9g", ",", header=header, comments="")
    return path


def misses(found, truth=TRUTH):
    """How far each identified parameter is from the truth, as a share of it."""
    factors = {"bearing_friction": truth.get("friction", 1.0), **truth}
    return {
        each.parameter.name: abs(
            each.value / each.parameter.start / factors.get(each.parameter.name, 1.0) - 1
        )
        for each in found.estimates
        if each.identified
    }
