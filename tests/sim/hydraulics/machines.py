"""Machines whose every figure can be worked out by hand, the chute, and ways to run them."""

import math
from functools import cache

import numpy as np
import pytest

from linkrig.formats.loading import load_model
from linkrig.mechanisms.linkage.joints import Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.sim.hydraulics.building import build_machine
from linkrig.sim.hydraulics.circuit import circuit_constants, resting_state
from linkrig.sim.hydraulics.equations import advance_oil
from linkrig.sim.hydraulics.sections import MachineSections
from linkrig.sim.plants import PLANTS, PlantState, make_plant

MASS, AREA_A, AREA_B = 2000.0, math.pi / 4 * 0.05**2, math.pi / 4 * (0.05**2 - 0.03**2)
HOSE, MODULUS, SUPPLY = 2e-4, 1e9, 1e7
GAIN = 1e-4 / math.sqrt(1e6)

RAM = {
    "cylinder": {"bore": 0.05, "rod": 0.03, "hose_volume": HOSE},
    "valve": {"rated_flow": 1e-4, "rated_drop": 1e6, "laminar_drop": "1 Pa"},
    "supply": {"pressure": SUPPLY},
    "oil": {"bulk_modulus": MODULUS},
}
CHUTE = {
    "cylinder": {
        "bore": 0.063,
        "rod": 0.032,
        "hose_volume": 1.5e-4,
        "friction": 200.0,
        "breakaway": 300.0,
        "viscous": 2e3,
    },
    "valve": {"rated_flow": 2 / 6e4, "rated_drop": 5e5, "overlap": 0.1, "frequency": 8.0},
    "supply": {"pressure": 16e6},
    "oil": {"bulk_modulus": 8e8},
    "load": {"friction": 150.0, "viscous": 100.0},
}


def sections(base, changes):
    return MachineSections.model_validate(
        {name: base.get(name, {}) | changes.get(name, {}) for name in base | changes}
    )


def ram_model(gravity=(0.0, 0.0, -9.81), mass=MASS):
    """One mass on a slide along x, from 0 to 1 m."""
    bodies = Body("ground"), Body("carriage", mass, 1.0, (0.5, 0.0))
    slide = Slide("ram", "ground", "carriage", (0.5, 0.0), (1.0, 0.0), 0.5)
    return Model("ram", bodies, (slide,), (Input("ram", (0.0, 1.0)),), gravity=gravity)


def ram(**changes):
    return build_machine(ram_model(), sections(RAM, changes))


def lift(**changes):
    """The ram stood upright, so that A carries the weight."""
    return build_machine(ram_model((-9.81, 0.0, 0.0)), sections(RAM, changes))


@cache
def chute_model():
    return load_model("chute")


def chute(**changes):
    return build_machine(chute_model(), sections(CHUTE, changes))


def run(plant, command, duration, tick=0.01):
    """The plant's state now and after each tick, as arrays. `command` is a number or a function of time."""
    states = [plant.state]
    for count in range(round(duration / tick)):
        states.append(plant.advance(command(count * tick + tick / 2) if callable(command) else command, tick))
    return PlantState(*np.array(states).T)


def respond(machine, command, duration, kind="compiled", start=None, tick=0.01):
    """`run` on a new plant, from the stroke `start` or else the middle."""
    with make_plant(machine, kind) as plant:
        if start is not None:
            plant.reset(start)
        return run(plant, command, duration, tick)


def force_of(states, machine):
    """What the oil pushes the rod with."""
    return states.pressure_a * machine.area_a - states.pressure_b * machine.area_b


def inflows(machine, command, pressure_a, pressure_b, stroke=0.5, **switches):
    """The flows into A and B of a ram with stiff hoses and plain oil, from how fast its pressures rise."""
    rates = pressure_rates(machine, command, pressure_a, pressure_b, stroke, **switches)
    return rates * np.array([HOSE + AREA_A * stroke, HOSE + AREA_B * (1 - stroke)]) / MODULUS


def pressure_rates(machine, command, pressure_a, pressure_b, stroke=0.5, **switches):
    state, instant = resting_state(machine, stroke), 1e-9
    for name, value in {"pressure_a": pressure_a, "pressure_b": pressure_b, **switches}.items():
        state[name] = value
    advance_oil(circuit_constants(machine), state, float(command), stroke, instant)
    return np.array([state.pressure_a - pressure_a, state.pressure_b - pressure_b]) / instant


def near(expected, share=1e-3):
    return pytest.approx(expected, rel=share, abs=1e-15)


on_both_plants = pytest.mark.parametrize("kind", PLANTS)
