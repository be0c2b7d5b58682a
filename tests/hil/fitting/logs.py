"""Logs of a machine that differs from its rig."""

import numpy as np

from linkrig.sim.hydraulics.sensors import Sensors
from linkrig.sim.plants import make_plant

HEADER = "time [s],command,stroke [m],pressure_a [Pa],pressure_b [Pa]"
MOVES = (0, 0.6, 0.6, 0, 0.25, 0.8, 0.5, 0.4, 0, -0.3, -0.9, -0.9, 0, -0.5, 0.3, -0.7, -0.2, -0.6, 0)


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
