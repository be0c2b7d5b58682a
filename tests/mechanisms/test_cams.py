import cmath
import csv
import math
import sys
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.mechanisms.cam_design.export import write_cam_surface
from linkrig.mechanisms.cam_design.pressure_angles import pressure_angles
from linkrig.mechanisms.cam_design.profile import cam_profile, cam_response, cam_surface, least_convex_radius
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.linkage.joints import Cam, Pin, Slide
from linkrig.mechanisms.linkage.model import Body, Input, Model
from linkrig.mechanisms.linkage.pitch_curve import PitchCurve
from linkrig.mechanisms.solver.assembly import assemble, drive_by
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.report.sections.cam import cam_sections
from tests.mechanisms.linkages import xy

TURN = np.linspace(0, math.tau, 73)
# A pitch circle of radius 50 mm whose centre is 10 mm from the shaft.
ECCENTRIC = PitchCurve.from_function(lambda a: 0.01 * np.cos(a) + np.sqrt(0.05**2 - (0.01 * np.sin(a)) ** 2))
# A rise and return over half a turn, then a dwell.
DWELL = PitchCurve.from_function(lambda a: 0.04 + 0.02 * np.sin(a).clip(0) ** 4, (0, math.pi, math.tau))


def follower(curve, *, direction=0.0, axis=(1.0, 0.0), pivot=None, roller=0.01, **cam):
    """A roller drawn at `direction` from the shaft, on a slide along `axis` or an arm about `pivot`."""
    at = xy(cmath.rect(float(curve.radius(direction)), direction))
    guide = (
        Slide("lift", "ground", "tappet", at, axis)
        if pivot is None
        else Pin("lift", "ground", "tappet", pivot)
    )
    return Model(
        "valve",
        (Body("ground"), Body("lobe"), Body("tappet")),
        (Pin("shaft", "ground", "lobe", (0.0, 0.0)), guide),
        (Input("shaft"),),
        cams=(Cam("contact", "lobe", "tappet", (0.0, 0.0), at, roller, curve, **cam),),
    )


def failed(model, positions=TURN):
    (response,) = cam_response(kinematic_response(model, positions))
    return [check.figure for check in response.checks if not check.passed]


@pytest.mark.parametrize("direction", [0.0, 0.3, -0.2])
def test_an_eccentric_leans_on_an_offset_slide_as_a_connecting_rod_would(direction):
    model = follower(ECCENTRIC, direction=direction)
    offset = model.cams[0].roller_at[1]
    expected = -np.arcsin((offset - 0.01 * np.sin(TURN)) / 0.05)
    assert pressure_angles(kinematic_response(model, TURN), model.cams[0]) == pytest.approx(
        expected, abs=1e-9
    )


def test_a_swinging_arm_has_its_pressure_angle_even_in_a_dwell():
    pivot = 0.05 + 0.08j
    model = follower(DWELL, pivot=xy(pivot))
    motion = kinematic_response(model, TURN)
    centre = motion.track("tappet", model.cams[0].roller_at).position
    on_cam = centre * np.exp(-1j * TURN)
    normal = centre * (abs(centre) - 1j * DWELL.radius(np.angle(on_cam), 1))
    travel = 1j * (centre - pivot) / normal
    assert np.abs(motion.qd["lift"][2:30]).max() < 1e-9
    assert pressure_angles(motion, model.cams[0]) == pytest.approx(
        np.arctan(travel.imag / travel.real), abs=1e-9
    )


def test_the_pressure_angle_is_the_same_when_the_follower_drives():
    model = assemble(follower(ECCENTRIC), {"shaft": 1.0})
    by_shaft = kinematic_response(model, [0.8, 1.0, 1.5])
    by_lift = kinematic_response(drive_by(model, "lift"), by_shaft.q["lift"])
    assert pressure_angles(by_lift, model.cams[0]) == pytest.approx(
        np.arcsin(0.2 * np.sin([0.8, 1.0, 1.5])), abs=1e-9
    )


def test_a_second_input_holds_still():
    model = follower(ECCENTRIC)
    at = model.cams[0].roller_at
    model = replace(
        model,
        bodies=(*model.bodies, Body("carriage")),
        joints=(
            model.joints[0],
            Slide("trim", "ground", "carriage", at, (0.0, 1.0)),
            replace(model.joints[1], parent="carriage"),
        ),
        inputs=(Input("shaft"), Input("trim")),
    )
    assert pressure_angles(kinematic_response(model, TURN), model.cams[0]) == pytest.approx(
        np.arcsin(0.2 * np.sin(TURN)), abs=1e-9
    )


def test_coarse_steps_hide_no_peak():
    (response,) = cam_response(kinematic_response(follower(ECCENTRIC), [0.1, 100 * math.tau]))
    assert response.greatest_pressure_angle["contact"] == pytest.approx(math.asin(0.2), abs=1e-8)


def test_an_eccentrics_surface_is_a_circle_that_turns_with_it():
    cam = assemble(follower(ECCENTRIC), {"shaft": 1.0}).cams[0]
    assert np.abs(cam_surface(cam) - cmath.rect(0.01, 1.0)) == pytest.approx(0.04, abs=1e-12)
    assert cam_profile(cam).surface_curvature == pytest.approx(1 / 0.04, rel=1e-7)
    assert least_convex_radius(cam) == pytest.approx(0.05, rel=1e-7)


def test_each_check_can_fail():
    assert failed(follower(ECCENTRIC)) == []
    assert failed(follower(ECCENTRIC, max_pressure_angle=0.2)) == ["pressure angle"]
    assert failed(follower(ECCENTRIC, roller=0.045)) == ["outline"]
    # At the nose r = 60 mm and r'' = −80 mm, so its radius is r²/(r − r'') = 25.7 mm.
    assert failed(follower(DWELL, roller=0.0255)) == []
    assert failed(follower(DWELL, roller=0.026)) == ["curvature"]


def test_any_roller_undercuts_a_convex_corner():
    heart = PitchCurve.from_function(lambda a: 0.05 - 0.003 * abs(a - math.pi), (0, math.pi, math.tau))
    assert least_convex_radius(follower(heart).cams[0]) == 0


def test_four_rollers_share_one_surface_and_one_section():
    model = CATALOG["fairchild"].build({"pressure_angle_limit": "20deg"})
    (section,) = cam_sections(cam_response(kinematic_response(model, TURN)))
    assert [check.passed for check in section.checks] == [False] * 4 + [True] * 2
    assert [check.value for check in section.checks[:5]] == pytest.approx([20.285] * 4 + [215.602], abs=1e-3)
    assert {check.figure for check in section.checks} == {figure.key for figure in section.figures}


def test_a_model_without_cams_has_no_response():
    assert cam_response(kinematic_response(CATALOG["chute"].build(), 0.4)) == ()


def test_csv_holds_each_surface_in_both_forms_whatever_the_start(tmp_path):
    model = assemble(follower(ECCENTRIC), {"shaft": 2.0})
    opposite = replace(model.cams[0], name="second", phase=model.cams[0].phase + math.pi)
    path = write_cam_surface(replace(model, cams=(*model.cams, opposite)), tmp_path / "new" / "cam.CSV")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    for name, centre in (("lobe.contact", 0.01), ("lobe.second", -0.01)):
        x, y, radius, angle = np.array(
            [[float(row[key]) for key in ("x", "y", "radius", "angle")] for row in rows if row["cam"] == name]
        ).T
        assert np.hypot(x - centre, y) == pytest.approx(np.full(3600, 0.04), abs=1e-12)
        assert radius * np.exp(1j * angle) == pytest.approx(x + 1j * y, abs=1e-12)


def test_dxf_is_a_closed_outline_in_millimetres(tmp_path):
    model = follower(ECCENTRIC)
    model = replace(model, cams=(replace(model.cams[0], cam="кулачок <1>/\n"),))
    document = ezdxf.readfile(write_cam_surface(model, tmp_path / "cam.dxf"))
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    for outline, radius, shown in zip(document.modelspace(), (40, 50), (True, False), strict=True):
        x, y = np.array(outline.get_points("xy")).T
        assert outline.closed
        assert np.hypot(x - 10, y) == pytest.approx(radius, abs=1e-8)
        assert document.layers.get(outline.dxf.layer).is_on() == shown


def test_exports_that_cannot_be_made_say_why(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"\.csv or \.dxf"):
        write_cam_surface(follower(ECCENTRIC), tmp_path / "cam.step")
    with pytest.raises(InputError, match="no cam"):
        write_cam_surface(CATALOG["chute"].build(), tmp_path / "cam.csv")
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(InputError, match="pip install ezdxf"):
        write_cam_surface(follower(ECCENTRIC), tmp_path / "cam.dxf")
    assert not list(tmp_path.iterdir())
