"""The six-bar as an ordinary model, lying flat and drawn at φ1 = 0."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from linkrig.mechanisms.catalog.parameters import length
from linkrig.mechanisms.catalog.parts import (
    BLUE,
    GRAVITY,
    GREEN,
    GREY,
    ORANGE,
    RED,
    YELLOW,
    Layer,
    steel_body,
)
from linkrig.mechanisms.catalog.six_bar.dimensions import SixBar
from linkrig.mechanisms.catalog.six_bar.formulas import motion
from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.shapes import xy


def build(linkage: SixBar) -> Model:
    cycle = motion(linkage, np.linspace(0, 2 * math.tau, 73), 1.0)
    direction, s = float(cycle.rocker[0]), float(cycle.slider[0])
    pivot, tip = complex(linkage.frame), complex(linkage.crank_radius)
    rocker = cmath.rect(1, direction) if linkage.gap else -1
    b, k = pivot + linkage.rocker_length * rocker, pivot + linkage.arm * rocker
    foot, guide = pivot - linkage.arm, cmath.rect(1, linkage.guide_angle)
    n = foot + s * guide
    s4 = k + (n - k) / linkage.rod * cmath.rect(linkage.centre_distance, linkage.centre_angle)

    width = 0.12 * linkage.frame

    def layer(level: int, colour: str) -> Layer:
        return Layer(0.8 * width * level, 0.7 * width, colour)

    rail = (foot + end * guide for end in (cycle.slider.min() - 2 * width, cycle.slider.max() + 2 * width))
    ground = (
        *layer(-1, GREY).link(0j, pivot, 1.5 * width),
        layer(-1, GREY).bar(next(rail), next(rail), width),
    )
    crank = (*layer(0, ORANGE).link(0j, tip, width), layer(0, ORANGE).sector(0j, abs(tip), math.pi, 2.0))
    rocker_body = steel_body(
        "rocker", *layer(2, GREEN).link(pivot, max(b, k, key=lambda end: abs(end - pivot)), width)
    )
    rod = steel_body("rod", *layer(3, YELLOW).link(k, n, width), layer(3, YELLOW).disc(s4, width))
    web = (layer(3, YELLOW).plate((k, n, s4)),) * (abs(((s4 - k) / (n - k)).imag) * linkage.rod > width / 2)
    block = Layer(0.6 * width, 2.6 * width, RED).bar(
        n - 1.4 * width * guide, n + 1.4 * width * guide, 1.8 * width
    )
    return Model(
        "six-bar",
        (
            Body("ground", shapes=ground),
            steel_body("crank", *crank),
            steel_body("coupler", *layer(1, BLUE).link(tip, b, width)),
            replace(rocker_body, tracers=(("K", xy(k)),)),
            replace(rod, centre=xy(s4), tracers=(("S4", xy(s4)),), shapes=(*web, *rod.shapes)),
            steel_body("slider", block),
        ),
        (
            Pin("crank", "ground", "crank", (0.0, 0.0)),
            Pin("rocker", "ground", "rocker", xy(pivot), direction),
            Slide("slider", "ground", "slider", at=xy(n), axis=xy(guide), q0=s),
            Pin("crank_pin", "crank", "coupler", xy(tip)),
            Pin("pin_k", "rocker", "rod", xy(k)),
            Pin("coupler_pin", "coupler", "rocker", xy(b)),
            Pin("pin_n", "rod", "slider", xy(n)),
        ),
        (_input(linkage),),
        gravity=GRAVITY,
        outputs=("slider", "rocker"),
        branch=() if linkage.gap else (("rocker", float(cycle.rocker_speed[0])),),
        notes=(_no_change_point(linkage),) if linkage.gap else (),
    )


def _input(linkage: SixBar) -> Input:
    if linkage.gap:
        return Input("crank", (0.0, math.tau), 10.0)
    return Input("crank", (0.0, 2 * math.tau), 10.0, math.tau if linkage.branch == "struck" else None)


def _no_change_point(linkage: SixBar) -> str:
    return (
        f"coupler + frame exceeds crank_radius + rocker_length by {length(linkage.gap)}, so there is no "
        "special position: this is a plain crank-rocker, which repeats every turn on either branch."
    )
