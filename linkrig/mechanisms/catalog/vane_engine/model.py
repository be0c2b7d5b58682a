"""The vane engine as an ordinary model, drawn upright with its parallelogram flat."""

from __future__ import annotations

import math

from linkrig.mechanisms.catalog.parts import (
    BLUE,
    GRAVITY,
    GREEN,
    GREY,
    ORANGE,
    RED,
    STEEL,
    UPRIGHT,
    Layer,
    steel_body,
)
from linkrig.mechanisms.catalog.vane_engine.dimensions import VaneEngine
from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.shapes import xy

_CLOCKWISE = -1


def build(engine: VaneEngine) -> Model:
    r = engine.crank_radius
    lower, upper = 0j, 4j * r
    axis = upper - 1j * engine.axis_offset
    tip = axis - 1j * engine.shank
    slider = Layer(0.3 * r, 0.3 * r, RED).bar(tip - 0.3j * r, tip + 0.3j * r, 0.4 * r)
    return Model(
        "vane-engine",
        (
            _housing(engine, axis),
            _crank("crank", lower, r),
            _crank("upper_crank", upper, r),
            _yoke(tip, r),
            steel_body("slider", slider),
            _vane(engine, axis, tip),
        ),
        (
            Pin("crank", "ground", "crank", xy(lower), sign=_CLOCKWISE),
            Pin("upper_crank", "ground", "upper_crank", xy(upper), sign=_CLOCKWISE),
            Pin("vane", "ground", "vane", xy(axis), sign=_CLOCKWISE),
            Pin("crank_pin", "crank", "yoke", xy(lower + 1j * r)),
            Slide("slider", "yoke", "slider", xy(tip), (0.0, 1.0)),
            Pin("upper_crank_pin", "upper_crank", "yoke", xy(upper + 1j * r)),
            Pin("shank_pin", "vane", "slider", xy(tip), sign=_CLOCKWISE),
        ),
        (Input("crank", (0.0, math.tau), 10.0),),
        gravity=GRAVITY,
        plane=UPRIGHT,
        outputs=("vane", "slider"),
        branch=(("upper_crank", 1.0),),
    )


def _housing(engine: VaneEngine, axis: complex) -> Body:
    r = engine.crank_radius
    chamber = Layer(-0.75 * r, 0.1 * r, STEEL).sector(
        axis, 3.1 * r, math.pi / 2, 2 * math.asin(engine.lam) + 0.2
    )
    return Body("ground", shapes=(*Layer(-0.95 * r, 0.2 * r, GREY).link(0j, 4j * r, 0.6 * r), chamber))


def _crank(name: str, shaft: complex, r: float) -> Body:
    web = Layer(0.0, 0.25 * r, ORANGE)
    return steel_body(
        name, *web.link(shaft, shaft + 1j * r, 0.35 * r), web.sector(shaft, r, -math.pi / 2, 2.2)
    )


def _yoke(tip: complex, r: float) -> Body:
    """Two rails, with the slot between them, from pin to pin and as far as the slider runs."""
    rail = Layer(0.3 * r, 0.2 * r, BLUE)
    bottom, top = 1j * min(r, tip.imag - 0.6 * r), 1j * max(5 * r, tip.imag + 2.6 * r)
    rails = (rail.bar(bottom + side * r, top + side * r, 0.12 * r) for side in (-0.27, 0.27))
    return steel_body("yoke", *rails, rail.disc(bottom, 0.34 * r), rail.disc(top, 0.34 * r))


def _vane(engine: VaneEngine, axis: complex, tip: complex) -> Body:
    r = engine.crank_radius
    blade = Layer(-0.45 * r, 0.45 * r, GREEN).plate(
        axis + r * corner for corner in (-0.2, 0.2, 0.12 + 3j, -0.12 + 3j)
    )
    return steel_body("vane", blade, *Layer(0.6 * r, 0.2 * r, GREEN).link(axis, tip, 0.22 * r))
