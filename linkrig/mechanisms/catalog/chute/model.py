"""The chute as an ordinary model, drawn at mid-stroke in the horizontal plane."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from linkrig.mechanisms.catalog.chute.dimensions import STROKE, Chute
from linkrig.mechanisms.catalog.chute.formulas import kinematics
from linkrig.mechanisms.catalog.parts import (
    BLUE,
    DARK,
    GRAVITY,
    GREEN,
    GREY,
    ORANGE,
    RED,
    STEEL,
    Layer,
    steel_body,
)
from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.shapes import xy


def build(chute: Chute) -> Model:
    stroke = round(sum(chute.usable_stroke()) / 2, 12)
    pose = kinematics(chute, stroke)
    base, axis = cmath.rect(chute.cylinder_base, chute.base_angle), complex(chute.frame)
    eye, tip = (cmath.rect(radius, float(pose.theta3)) for radius in (chute.eye_radius, chute.lever))
    arm = axis + cmath.rect(chute.chute_radius, float(pose.theta5))
    along = (eye - base) / stroke

    size = chute.cylinder_base / Chute.cylinder_base
    frame, lever = Layer(-0.07 * size, 0.04 * size, GREY), Layer(0.05 * size, 0.025 * size, ORANGE)
    barrel, rod = Layer(0.0, 0.075 * size, RED), Layer(0.0, 0.032 * size, STEEL)
    eyes = Layer(0.0, 0.04 * size, DARK)
    ground = (*frame.link(base, 0j, 0.06 * size), *frame.link(0j, axis, 0.06 * size))
    return Model(
        "chute",
        (
            Body("ground", shapes=ground),
            steel_body(
                "barrel",
                barrel.tube(base + 0.02 * size * along, base + 0.28 * size * along),
                eyes.disc(base, 0.032 * size),
                fill=0.6,
            ),
            steel_body("rod", rod.tube(eye - 0.28 * size * along, eye), eyes.disc(eye, 0.028 * size)),
            steel_body("lever", *lever.link(0j, tip, 0.05 * size)),
            steel_body("coupler", *Layer(0.08 * size, 0.025 * size, BLUE).link(tip, arm, 0.04 * size)),
            _chute_body(chute, arm, float(pose.heading), size),
        ),
        (
            Pin("base", "ground", "barrel", xy(base)),
            Slide("cylinder", "barrel", "rod", at=xy(eye), axis=xy(along), q0=stroke),
            Pin("lever", "ground", "lever", (0.0, 0.0)),
            Pin("chute", "ground", "chute", xy(axis), float(pose.heading)),
            Pin("lever_tip", "lever", "coupler", xy(tip)),
            Pin("eye", "lever", "rod", xy(eye)),
            Pin("chute_arm", "coupler", "chute", xy(arm)),
        ),
        (Input("cylinder", STROKE, 0.03),),
        gravity=GRAVITY,
        outputs=("chute",),
    )


def _chute_body(chute: Chute, arm: complex, heading: float, size: float) -> Body:
    """A slewing ring, and a spout that arches away from it along the heading."""
    axis, ahead = complex(chute.frame), cmath.rect(1, heading)
    ring = Layer(0.11 * size, 0.025 * size, GREEN)
    shapes = [*ring.link(axis, arm, 0.04 * size), ring.disc(axis, 0.1 * size)]
    reach = max(1.5 * chute.centre_distance, 0.6 * size)
    arch = np.linspace(0, 0.55 * math.pi, 8)
    stations = [
        (reach * (1 - math.cos(t)) / (1 - math.cos(arch[-1])), 0.6 * reach * math.sin(t)) for t in arch
    ]
    for (near, low), (far, high) in pairwise(stations):
        width = size * (0.14 - 0.05 * near / reach)
        layer = Layer(0.12 * size + (low + high) / 2, 0.8 * width, GREEN)
        shapes.append(replace(layer.bar(axis + near * ahead, axis + far * ahead, width), rise=high - low))
    inertia = chute.inertia - chute.mass * chute.centre_distance**2
    return Body("chute", chute.mass, inertia, xy(axis + chute.centre_distance * ahead), shapes=tuple(shapes))
