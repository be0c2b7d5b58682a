"""The Fairchild engine as an ordinary model, lying flat, with piston B on +x and piston A on +y."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.catalog.fairchild.dimensions import Fairchild
from linkrig.mechanisms.catalog.fairchild.formulas import cam_profile, pitch_radius
from linkrig.mechanisms.catalog.fairchild.pitch import pitch_curve
from linkrig.mechanisms.catalog.parts import BLUE, DARK, GRAVITY, GREY, ORANGE, RED, STEEL, Layer, steel_body
from linkrig.mechanisms.linkage.joints import Cam, Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.shapes import Shape, xy

_OUTWARDS = {"b": 1 + 0j, "a": 1j, "c": -1 + 0j, "d": -1j}
_SIDES = (("b", "a"), ("a", "c"), ("c", "d"), ("d", "b"))


def build(engine: Fairchild) -> Model:
    size = engine.link
    outer, inner = pitch_radius(engine, [0.0, math.pi / 2])[0].tolist()
    centres = {name: way * (outer if way.real else inner) for name, way in _OUTWARDS.items()}
    curve = pitch_curve(engine)

    bodies = [_crankcase(size, inner, outer), _cam(engine)]
    tree: list[Pin | Slide] = [Pin("cam", "ground", "cam", (0.0, 0.0))]
    cams, loops = [], []
    for name, way in _OUTWARDS.items():
        piston, roller, at = f"piston_{name}", f"roller_{name}", xy(centres[name])
        wheel = steel_body(roller, Layer(0.0, 0.1 * size, RED).disc(centres[name], engine.roller_radius))
        bodies += [_piston(piston, centres[name], way, size), replace(wheel, centre=at)]
        # Each piston's travel is counted from the dead centre at which it is drawn.
        tree += [
            Slide(piston, "ground", piston, at, xy(-way if way.real else way)),
            Pin(roller, piston, roller, at),
        ]
        cams.append(
            Cam(
                name=f"contact_{name}",
                cam="cam",
                roller=roller,
                centre=(0.0, 0.0),
                roller_at=at,
                roller_radius=engine.roller_radius,
                curve=curve,
                phase=0.0,
                max_pressure_angle=engine.pressure_angle_limit,
            )
        )
    for index, (first, second) in enumerate(_SIDES):
        link, layer = f"link_{first}{second}", Layer((0.11 + 0.03 * (index % 2)) * size, 0.025 * size, BLUE)
        bodies.append(steel_body(link, *layer.link(centres[first], centres[second], 0.06 * size)))
        tree.append(Pin(f"{link}_{first}", f"piston_{first}", link, xy(centres[first])))
        loops.append(Pin(f"{link}_{second}", f"piston_{second}", link, xy(centres[second])))
    return Model(
        "fairchild",
        tuple(bodies),
        (*tree, *loops),
        (Input("cam", (0.0, math.tau), 10.0),),
        cams=tuple(cams),
        gravity=GRAVITY,
        outputs=("piston_b", "piston_a"),
    )


def _cam(engine: Fairchild) -> Body:
    size = engine.link
    outline = cam_profile(engine, np.linspace(0, math.tau, 180, endpoint=False)).surface
    hub = Layer(0.0, 0.16 * size, DARK).disc(0j, 0.25 * float(np.abs(outline).min()))
    webbed = steel_body("cam", Layer(0.0, 0.1 * size, ORANGE).plate(outline), hub, fill=0.4)
    return replace(webbed, centre=(0.0, 0.0))


def _piston(name: str, centre: complex, way: complex, size: float) -> Body:
    stem = Layer(0.07 * size, 0.03 * size, STEEL).bar(centre, centre + 0.3 * size * way, 0.08 * size)
    crown = Layer(0.0, 0.28 * size, STEEL).tube(centre + 0.25 * size * way, centre + 0.45 * size * way)
    return steel_body(name, stem, crown, fill=0.5)


def _crankcase(size: float, inner: float, outer: float) -> Body:
    liner, bed = Layer(0.0, 0.2 * size, GREY), Layer(-0.17 * size, 0.04 * size, GREY)
    near, far = inner + 0.36 * size, outer + 0.5 * size
    shapes: list[Shape] = [bed.bar(-far * way, far * way, 0.1 * size) for way in (1, 1j)]
    for way in _OUTWARDS.values():
        walls = (side * size for side in (-0.165j, 0.165j))
        shapes += [liner.bar((near + wall) * way, (far + wall) * way, 0.04 * size) for wall in walls]
        shapes.append(liner.bar((far - 0.185j * size) * way, (far + 0.185j * size) * way, 0.05 * size))
    return Body("ground", shapes=tuple(shapes))
