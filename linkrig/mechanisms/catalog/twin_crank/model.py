"""The twin crank as an ordinary model, drawn upright at top dead centre."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.catalog.parts import (
    BLUE,
    DARK,
    GRAVITY,
    GREY,
    ORANGE,
    STEEL,
    UPRIGHT,
    YELLOW,
    Layer,
    steel_body,
)
from linkrig.mechanisms.catalog.twin_crank.dimensions import TwinCrank
from linkrig.mechanisms.linkage.joints import Gear, Pin, Slide
from linkrig.mechanisms.linkage.loads import Force, Tabulated
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.shapes import xy

_TEETH = 28
_MIRROR = "mirror_"


def build(engine: TwinCrank) -> Model:
    radius, offset = engine.crank_radius, engine.offset
    wrist = 1j * math.sqrt((radius + engine.rod) ** 2 - offset**2)
    piston = Layer(0.0, engine.bore, STEEL).tube(wrist - 0.25j * engine.bore, wrist + 0.55j * engine.bore)
    bodies = [_block(engine, wrist), steel_body("piston", piston, fill=0.4)]
    tree: list[Pin | Slide] = [Slide("piston", "ground", "piston", xy(wrist), (0.0, -1.0))]
    loops = []
    for prefix, side in (("", 1), (_MIRROR, -1)):
        shaft = complex(side * offset)
        pin = shaft + (wrist - shaft) * radius / (radius + engine.rod)
        crank, rod = f"{prefix}crank", f"{prefix}rod"
        bodies += [_crank(crank, engine, shaft, pin, side), _sickle(rod, radius, pin, wrist, side)]
        tree += [Pin(crank, "ground", crank, xy(shaft)), Pin(f"{prefix}crank_pin", crank, rod, xy(pin))]
        loops.append(Pin(f"{prefix}wrist_pin", rod, "piston", xy(wrist)))
    return Model(
        "twin-crank",
        tuple(bodies),
        (*tree, *loops),
        (Input("crank", (0.0, math.tau), 10 * math.pi),),
        gears=(Gear("gears", "crank", f"{_MIRROR}crank", -1.0),),
        loads=(Force("gas", "piston", xy(wrist), (0.0, -1.0), _gas_force(engine)),),
        gravity=GRAVITY,
        plane=UPRIGHT,
        outputs=("piston",),
    )


def build_single_crank(engine: TwinCrank) -> Model:
    """The same piston and gas load on one crank and one rod, for comparison."""
    twin = build(engine)
    return replace(
        twin,
        bodies=tuple(body for body in twin.bodies if not body.name.startswith(_MIRROR)),
        joints=tuple(joint for joint in twin.joints if not joint.name.startswith(_MIRROR)),
        gears=(),
    )


def _gas_force(engine: TwinCrank) -> Tabulated:
    """A two-stroke's cycle: polytropic compression by 8, then a burn that fades towards the ports."""
    angle = np.radians(np.arange(0, 360, 5))
    compression = (8 / (1 + 3.5 * (1 - np.cos(angle)))) ** 1.3
    from_top = (angle + math.pi) % math.tau - math.pi
    burnt = (1 + np.tanh(from_top / 0.2)) * (1 - np.tanh((from_top - 2.4) / 0.25)) / 4
    gauge = compression * (1 + 1.5 * burnt) - 1
    force = np.round(gauge / gauge.max(), 4) * engine.peak_pressure * math.pi * engine.bore**2 / 4
    return Tabulated("crank", tuple(angle.tolist()), tuple(force.tolist()), math.tau)


def _block(engine: TwinCrank, wrist: complex) -> Body:
    radius, bore = engine.crank_radius, engine.bore
    top = wrist + 0.75j * bore
    bottom = 1j * math.sqrt((engine.rod - radius) ** 2 - engine.offset**2) + 0.15j * bore
    liner, bed = Layer(0.0, 0.6 * bore, GREY), Layer(-0.95 * radius, 0.3 * radius, GREY)
    walls = (liner.bar(bottom + side * bore, top + side * bore, 0.12 * bore) for side in (-0.57, 0.57))
    head = liner.bar(top - 0.63 * bore, top + 0.63 * bore, 0.16 * bore)
    reach = complex(engine.offset + 1.7 * radius)
    return Body("ground", shapes=(*walls, head, bed.bar(-reach, reach, 0.5 * radius)))


def _crank(name: str, engine: TwinCrank, shaft: complex, pin: complex, side: int) -> Body:
    """A gear and a counterweighted web, on a shaft whose flywheel is not drawn."""
    radius = engine.crank_radius
    wheel, web = Layer(-0.6 * radius, 0.3 * radius, YELLOW), Layer(-0.33 * radius, 0.2 * radius, DARK)
    first_tooth = 0.0 if side > 0 else math.pi / _TEETH
    gear = wheel.gear(shaft, max(engine.offset, radius / 2), _TEETH, first_tooth)
    weight = web.sector(shaft, radius, cmath.phase(shaft - pin), 2.0)
    body = steel_body(name, gear, weight, *web.link(shaft, pin, 0.4 * radius))
    flywheel_mass = 3 * body.mass
    return replace(
        body,
        mass=round(body.mass + flywheel_mass, 12),
        inertia=float(f"{body.inertia + flywheel_mass * (1.6 * radius) ** 2:.4g}"),
        centre=xy(shaft + (complex(*body.centre) - shaft) / 4),
    )


def _sickle(name: str, radius: float, pin: complex, wrist: complex, side: int) -> Body:
    layer, span = Layer(0.11 * radius * side, 0.2 * radius, ORANGE if side > 0 else BLUE), wrist - pin
    back, edge = np.linspace(0, 1, 17), np.linspace(1, 0, 7)
    outline = np.concatenate(
        [back + 1j * (0.02 + 0.56 * back * (1 - back)), edge + 1j * (0.2 * edge * (1 - edge) - 0.02)]
    )
    blade = layer.plate(pin + span * (outline.real + 1j * side * outline.imag))
    return steel_body(name, blade, layer.disc(pin, 0.28 * radius), layer.disc(wrist, 0.22 * radius))
