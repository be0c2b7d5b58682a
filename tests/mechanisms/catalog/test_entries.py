import math
from dataclasses import replace

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.catalog.parts import STEEL_DENSITY, Layer, steel_body
from linkrig.mechanisms.linkage.joints import Pin
from linkrig.mechanisms.linkage.shapes import Plate
from linkrig.mechanisms.solver.assembly import assemble
from linkrig.report.sections.study import study_section
from tests.mechanisms.catalog.designs import random_design

each_mechanism = pytest.mark.parametrize("name", CATALOG)


@each_mechanism
def test_closed_forms_and_solver_agree_over_random_dimensions(name):
    for seed in range(20):
        parameters = random_design(name, np.random.default_rng(seed))
        for comparison in CATALOG[name].compare(parameters).comparisons:
            assert comparison.error.max() < 1e-9, (comparison.kind, comparison.name, parameters)


@pytest.mark.parametrize(
    ("name", "length"),
    [
        ("chute", "coupler"),
        ("twin-crank", "rod"),
        ("vane-engine", "shank"),
        ("fairchild", "stroke"),
        ("six-bar", "rod"),
    ],
)
def test_a_model_that_is_a_millionth_out_fails_every_comparison(name, length):
    entry = CATALOG[name]
    wrong = entry.build({length: entry.parameters[length].default * (1 + 1e-6)})
    checks = list(replace(entry, _build=lambda _: wrong).compare().checks())
    assert len(checks) >= 3
    assert not any(check.passed for check in checks)


@each_mechanism
def test_the_study_passes_and_its_checks_lead_to_plots(name):
    section = study_section(CATALOG[name].study())
    assert all(check.passed for check in section.checks)
    assert {check.figure for check in section.checks} <= {figure.key for figure in section.figures}
    assert section.tables[0].title.startswith("Published beside ours")
    assert all(len(row) == len(table.columns) for table in section.tables for row in table.rows)
    curves = [series for figure in section.figures for panel in figure.panels for series in panel.series]
    assert all(len(series.x) == len(series.y) and np.isfinite(series.y).all() for series in curves)


@each_mechanism
def test_a_study_of_other_dimensions_at_rest_passes_and_names_them(name):
    parameters = random_design(name, np.random.default_rng(1))
    study = CATALOG[name].study(parameters, speed=0)
    assert all(check.passed for check in study.checks)
    assert study.changed and study.changed.keys() <= parameters.keys()
    assert all(math.isfinite(figure.value) for figure in study.design_figures.values())


@each_mechanism
def test_models_come_assembled_with_mass_and_sound_shapes(name):
    model = CATALOG[name].build()
    assert model.name == name
    assert assemble(model) is model
    assert all(body.mass > 0 and body.inertia > 0 and body.shapes for body in model.bodies[1:])
    for plate in (shape for body in model.bodies for shape in body.shapes if isinstance(shape, Plate)):
        corners = np.array([complex(*corner) for corner in plate.corners])
        rays = corners - corners.mean()
        assert abs(np.sign((rays.conj() * np.roll(rays, -1)).imag).sum()) == len(rays)


@each_mechanism
def test_only_pins_close_loops_when_joints_are_taken_in_order(name):
    model = CATALOG[name].build()
    group = {body: {body} for body in model.body_names}
    for joint in model.joints:
        assert isinstance(joint, Pin) or joint.child not in group[joint.parent]
        merged = group[joint.parent] | group[joint.child]
        group |= dict.fromkeys(merged, merged)


@each_mechanism
def test_defaults_can_be_typed_back_as_they_are_listed(name):
    for parameter in CATALOG[name].parameters.values():
        assert parameter.read(parameter.text(parameter.default)) == pytest.approx(parameter.default)


def test_parameters_take_units():
    linkage = CATALOG["six-bar"].dimensions({"rod": "21 cm", "guide_angle": "57°", "branch": " Struck"})
    assert (linkage.rod, linkage.guide_angle) == pytest.approx((0.21, math.radians(57)))
    assert linkage.branch == "struck"


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("chute", {"cupler": 0.3}, "did you mean 'coupler'"),
        ("chute", {"lever": "3 kg"}, "is a mass; give a length"),
        ("chute", {"lever": "0"}, "give more than 0"),
        ("chute", {"lever": math.nan}, "not finite"),
        ("chute", {"lever": 1e200}, "past the limits"),
        ("chute", {"coupler": 5}, "cannot assemble at any stroke.*between 0.42.* and 706.6"),
        ("chute", {"inertia": 90}, "more than 97.2 kg"),
        ("chute", {"efficiency": 90}, "at most 1"),
        ("twin-crank", {"offset": "427 mm"}, "e < L − R.*longer than 577 mm.*under 427 mm"),
        ("twin-crank", {"offset": -0.1}, "0 or more"),
        ("vane-engine", {"shank": 0.04}, "λ = crank_radius/shank < 1.*longer than 40 mm"),
        ("fairchild", {"stroke": 0.4}, "stroke < link.*under 400 mm"),
        ("fairchild", {"roller_radius": 0.21}, "under 200 mm"),
        ("fairchild", {"terms": 2.5}, "whole number"),
        ("fairchild", {"terms": 10**9}, "1 to 50"),
        ("fairchild", {"profile": "furier"}, "did you mean 'fourier'"),
        ("fairchild", {"pressure_angle_limit": 24}, "24deg"),
        ("six-bar", {"coupler": 0.059}, r"≤ coupler \+ frame.*from 60 mm to under 180 mm"),
        ("six-bar", {"coupler": 0.18}, r"< frame \+ rocker_length"),
        ("six-bar", {"frame": 0.14, "coupler": 0.02}, "from over 60 mm"),
        ("six-bar", {"crank_radius": 0.1}, "under 100 mm"),
        ("six-bar", {"rod": 0.06}, "longer than 64 mm"),
    ],
)
def test_bad_parameters_are_refused_with_the_way_out(name, parameters, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        CATALOG[name].build(parameters)


def test_a_rectangle_weighs_the_same_as_a_bar_and_as_a_plate():
    layer = Layer(0.0, 0.01, "gray")
    for shape in (
        layer.bar(1 + 1j, 1.4 + 1j, 0.2),
        layer.plate([1 + 0.9j, 1 + 1.1j, 1.4 + 1.1j, 1.4 + 0.9j]),
    ):
        body, mass = steel_body("part", shape), STEEL_DENSITY * 0.4 * 0.2 * 0.01
        assert (body.mass, body.inertia) == pytest.approx((mass, mass * (0.4**2 + 0.2**2) / 12), rel=1e-3)
        assert body.centre == pytest.approx((1.2, 1.0))
