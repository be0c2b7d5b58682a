"""Small linkages built by hand, with answers derived apart from the solver."""

import cmath

import numpy as np

from linkrig.mechanisms.linkage.joints import Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model


def xy(point):
    return float(point.real), float(point.imag)


def rod(name, start, end, mass=1.0):
    return Body(name, mass, mass * abs(end - start) ** 2 / 12, xy((start + end) / 2))


def knee(tip, frame, coupler, rocker, side):
    """Where circles about the crank's tip and the rocker's pivot meet."""
    span = np.abs(frame - tip)
    along = (coupler**2 - rocker**2 + span**2) / (2 * span)
    return tip + (along + 1j * side * np.sqrt(np.maximum(coupler**2 - along**2, 0))) * (frame - tip) / span


def four_bar(crank=1.0, coupler=3.0, rocker=2.5, frame=3.2, angle=0.7, side=1, **more):
    a = cmath.rect(crank, angle)
    b = complex(knee(a, frame, coupler, rocker, side))
    return Model(
        "four-bar",
        (Body("ground"), rod("crank", 0, a), rod("coupler", a, b, 2.0), rod("rocker", frame, b, 1.5)),
        (
            Pin("crank", "ground", "crank", (0.0, 0.0), angle),
            Pin("a", "crank", "coupler", xy(a)),
            Pin("b", "coupler", "rocker", xy(b)),
            Pin("rocker", "ground", "rocker", (frame, 0.0), cmath.phase(b - frame)),
        ),
        (Input("crank"),),
        **more,
    )


def four_bar_answer(angles, crank=1.0, coupler=3.0, rocker=2.5, frame=3.2, side=1):
    """The rocker's direction and its two derivatives, from the vector loop."""
    a = crank * np.exp(1j * angles)
    b = knee(a, frame, coupler, rocker, side)
    link, arm = b - a, b - frame

    def rates(known):
        determinant = (link.conj() * arm).imag
        return (known.conj() * arm).real / determinant * -1, -(known.conj() * link).real / determinant

    # i·link·ω3 − i·arm·ω4 = −known
    w3, w4 = rates(1j * a)
    _, e4 = rates(-a - link * w3**2 + arm * w4**2)
    return arm / rocker, w4, e4


def slider_crank(crank=0.1, length=0.35, offset=0.0, angle=0.5, tilt=0.0, **more):
    """The guide runs along `tilt`, and the slide's coordinate is measured from the crank's axis."""
    turn = cmath.rect(1, tilt)
    a = cmath.rect(crank, angle)
    b = complex(a.real + np.sqrt(length**2 - (offset - a.imag) ** 2), offset)
    return Model(
        "slider-crank",
        (
            Body("ground"),
            rod("crank", 0, a * turn),
            rod("rod", a * turn, b * turn),
            Body("piston", 2, 0.01, xy(b * turn)),
        ),
        (
            Pin("crank", "ground", "crank", (0.0, 0.0), angle),
            Pin("a", "crank", "rod", xy(a * turn)),
            Pin("b", "rod", "piston", xy(b * turn)),
            Slide("piston", "ground", "piston", xy(b * turn), xy(turn), b.real),
        ),
        (Input("crank"),),
        **more,
    )


def parallelograms(cranks, angle, **more):
    """Unit cranks a unit apart, each joined to the next by a unit coupler."""
    tips = [index + cmath.rect(1, angle) for index in range(cranks)]
    bodies, joints = [Body("ground")], []
    for index, tip in enumerate(tips):
        bodies.append(rod(f"crank{index}", index, tip))
        joints.append(Pin(f"crank{index}", "ground", f"crank{index}", (float(index), 0.0), angle))
        if index:
            bodies.append(rod(f"coupler{index}", tips[index - 1], tip))
            joints.append(Pin(f"left{index}", f"crank{index - 1}", f"coupler{index}", xy(tips[index - 1])))
            joints.append(Pin(f"right{index}", f"coupler{index}", f"crank{index}", xy(tip)))
    return Model("parallelograms", tuple(bodies), tuple(joints), (Input("crank0"),), **more)
