"""Seeded random valid dimensions for each mechanism, at sizes from a tenth to ten times the default."""

import math

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog import CATALOG


def _chute(uniform, size):
    defaults = CATALOG["chute"].parameters
    cylinder = {
        name: defaults[name].default * uniform(0.85, 1.15) for name in ("cylinder_base", "eye_radius")
    }
    four_bar = ("frame", "lever", "coupler", "chute_radius")
    lengths = {name: defaults[name].default * size * uniform(0.6, 1.4) for name in four_bar}
    return {**cylinder, **lengths, "base_angle": uniform(2.5, 4.5), "heading_offset": uniform(-4, 4)}


def _twin_crank(uniform, size):
    radius, rod = 0.15 * size, 0.15 * size * uniform(1.3, 6)
    return {"crank_radius": radius, "rod": rod, "offset": (rod - radius) * uniform(0, 0.97)}


def _vane_engine(uniform, size):
    radius = 0.04 * size
    return {
        "crank_radius": radius,
        "shank": radius / uniform(0.1, 0.97),
        "axis_offset": radius * uniform(-1, 3),
    }


def _fairchild(uniform, size):
    link = 0.4 * size
    return {
        "link": link,
        "stroke": link * uniform(0.03, 0.7),
        "roller_radius": link * uniform(0.02, 0.2),
        "profile": "cubic" if uniform(0, 1) < 0.4 else "fourier",
        "terms": int(uniform(1, 51)),
    }


def _six_bar(uniform, size):
    """Most keep the change point; the rest are crank-rockers."""
    frame = 0.1 * size
    crank, rocker = frame * uniform(0.15, 0.6), frame * uniform(0.9, 1.8)
    gap = 0.0 if uniform(0, 1) < 0.75 else frame * uniform(0.005, 0.2)
    return {
        "frame": frame,
        "crank_radius": crank,
        "rocker_length": rocker,
        "coupler": crank + rocker - frame + gap,
        "arm": frame * uniform(0.5, 2),
        "rod": frame * uniform(1.5, 3.5),
        "guide_angle": uniform(-math.pi, math.pi),
        "centre_distance": frame * uniform(0, 1.5),
        "centre_angle": uniform(-1, 1),
        "branch": "struck" if uniform(0, 1) < 0.3 else "smooth",
    }


_DRAW = {
    "chute": _chute,
    "twin-crank": _twin_crank,
    "vane-engine": _vane_engine,
    "fairchild": _fairchild,
    "six-bar": _six_bar,
}


def random_design(name, random):
    while True:
        parameters = _DRAW[name](random.uniform, 10 ** random.uniform(-1, 1))
        try:
            CATALOG[name].dimensions(parameters)
        except InputError:
            continue
        return parameters
