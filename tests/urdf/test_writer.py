import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pybullet
import pytest
from lxml import etree

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description, read_model
from linkrig.mechanisms.catalog import CATALOG
from linkrig.mechanisms.linkage.joints import Cam, Gear, Pin, Slide
from linkrig.mechanisms.linkage.loads import Force, JointLoad, Spring, Tabulated, Torque
from linkrig.mechanisms.linkage.model import Body, Input, Model, Plane
from linkrig.mechanisms.linkage.pitch_curve import PitchCurve
from linkrig.mechanisms.linkage.shapes import Bar, Disc, Plate
from linkrig.mechanisms.modelling.from_description import assembled_model
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.urdf.writer import write_urdf
from tests.mechanisms.linkages import four_bar, parallelograms, slider_crank
from tests.tools import require
from tests.urdf.committed import MODELS
from tests.urdf.compare import differences
from tests.urdf.engine import centre_pose, closure_gaps, link_indices, place

NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"


def loaded_four_bar():
    """Every kind of load and shape, in a tilted plane, with a clockwise pin and a cut pin that has a zero."""
    model = four_bar()
    ground, crank, coupler, rocker = model.bodies
    shapes = (
        Bar((0.0, 0.0), (0.7, 0.6), 0.1, 0.05, 0.02, "#d9822b"),
        Bar((0.0, 0.0), (-0.3, 0.1), 0.1, 0.1, -0.1, "#3f7fbf", round=True),
        Disc((0.1, 0.2), 0.3, 0.04, 0.1),
        Plate(((0.0, 0.0), (0.0, 1.0), (1.0, 0.5)), 0.02, 0.3),
    )
    table = Tabulated("crank", (0.0, 1.0, 4.0), (5.0, -2.0, 1e5), period=6.0)
    return replace(
        model,
        bodies=(
            replace(ground, mass=7.0, inertia=2.0, centre=(1.0, -1.0), shapes=shapes),
            replace(crank, shapes=shapes),
            replace(coupler, tracers=(("tip", (2.0, 3.0)), ("пятка <&>", (0.5, 0.5)))),
            rocker,
        ),
        joints=(
            replace(model.joints[0], sign=-1, limits=(-20.0, np.inf)),
            replace(model.joints[1], q0=0.4, limits=(-30.0, 30.0)),
            replace(model.joints[2], q0=7.5, sign=-1, limits=(5.0, 10.0)),
            model.joints[3],
        ),
        inputs=(Input("crank", (0.0, 3.0), 2.5, 6.0),),
        loads=(
            Force("push", "coupler", (1.0, 2.0), (0.6, 0.8), table),
            Force("thrust", "rocker", (3.0, 1.0), (0.0, 2.0), 12.0, follows=True),
            Torque("brake", "rocker", -3.0),
            Spring("return", "ground", (4.0, 4.0), "rocker", (3.1, 2.0), 100.0, 0.5, 3.0),
            JointLoad("bearing", "a", table, 2.0, 0.1, 0.3),
        ),
        gravity=(1.0, 0.0, -9.0),
        plane=Plane((1.0, 2.0, 3.0), (0.6, 0.0, 0.8), (0.0, -1.0, 0.0)),
        outputs=("rocker",),
        branch=(("rocker", 0.5),),
    )


def wedge():
    """A loop of slides alone, which cannot be cut at a pin."""
    return Model(
        "wedge",
        (Body("ground"), Body("wedge", 2.0, 0.1), Body("ram", 1.0, 0.1, (0.0, 1.0))),
        (
            Slide("face", "wedge", "ram", (0.0, 0.5), (0.8, 0.6), 0.2, (-1.0, 1.0)),
            Slide("ram", "ram", "ground", (0.0, 1.0), (0.0, 1.0), -0.3),
            Slide("push", "ground", "wedge", (0.2, 0.0), (1.0, 0.0)),
        ),
        (Input("push"),),
    )


def gear_train():
    """One follower of two gears, which no <mimic> can hold, and a rack."""
    wheels = ("a", "b", "c")
    return Model(
        "gears",
        (
            Body("ground"),
            *(Body(name, 1.0, 0.1, (n, 0.0)) for n, name in enumerate(wheels)),
            Body("rack", 1.0),
        ),
        (
            *(Pin(name, "ground", name, (n, 0.0), 0.3 * n) for n, name in enumerate(wheels)),
            Slide("rack", "ground", "rack", (2.0, 0.5), (1.0, 0.0), 0.1),
        ),
        (Input("a"),),
        gears=(
            Gear("first", "a", "b", -2.0),
            Gear("second", "c", "b", 0.5),
            Gear("pinion", "c", "rack", 0.05),
        ),
    )


def knife_edge_cam():
    curve = PitchCurve.from_function(lambda angle: 0.1 + 0.02 * np.cos(angle))
    return Model(
        "cam",
        (Body("ground"), Body("disc", 1.0, 0.01), Body("rod", 0.2, 0.001, (0.2, 0.0))),
        (
            Pin("shaft", "ground", "disc", (0.0, 0.0), 5.0),
            Slide("lift", "ground", "rod", (0.12, 0.0), (1.0, 0.0)),
        ),
        (Input("shaft"),),
        cams=(Cam("edge", "disc", "rod", (0.0, 0.0), (0.12, 0.0), 0.0, curve),),
    )


def right_angle_lookalike():
    model = four_bar()
    return replace(
        model, joints=tuple(replace(joint, q0=1.5708 * (joint.name == "b")) for joint in model.joints)
    )


BUILDERS = {
    **{name: entry.build for name, entry in CATALOG.items()},
    "loaded": loaded_four_bar,
    "slider-crank": lambda: slider_crank(offset=0.02, tilt=2.0),
    "driven at the knee": lambda: replace(four_bar(), inputs=(Input("b"),), outputs=("a",)),
    "flat parallelograms": lambda: parallelograms(3, 0.0),
    "tiny": lambda: four_bar(1e-4, 3e-4, 2.5e-4, 3.2e-4),
    "wedge": wedge,
    "gears": gear_train,
    "cam": knife_edge_cam,
    "lookalike": right_angle_lookalike,
}


@pytest.fixture(scope="module", params=BUILDERS)
def written(request, tmp_path_factory):
    model = BUILDERS[request.param]()
    return model, write_urdf(model, tmp_path_factory.mktemp("urdf") / "a folder")


def test_reading_it_back_gives_the_same_model(written):
    model, path = written
    found = read_model(path)
    assert differences(found, model) == []
    assert found.notes == model.notes


def test_check_urdf_accepts_it(written):
    assert subprocess.run([require("check_urdf"), written[1]], capture_output=True).returncode == 0


def test_plain_pybullet_puts_each_mass_where_the_solver_does(written, client):
    model, path = written
    body = pybullet.loadURDF(
        str(path), useFixedBase=True, flags=pybullet.URDF_USE_INERTIA_FROM_FILE, physicsClientId=client
    )
    motion = kinematic_response(model, [model.joint(model.inputs[0].joint).q0 + 0.03])
    place(client, body, {name: q[0] for name, q in motion.q.items()})
    plane, indices = model.plane, link_indices(client, body)
    for part, centre in zip(model.bodies, motion.centres().position[:, 0], strict=True):
        expected = plane.origin + centre.real * np.array(plane.x_axis) + centre.imag * np.array(plane.y_axis)
        np.testing.assert_allclose(centre_pose(client, body, indices[part.name])[:3, 3], expected, atol=1e-11)
        mass, _, moments = pybullet.getDynamicsInfo(body, indices[part.name], physicsClientId=client)[:3]
        assert part is model.ground or (mass, moments[2]) == pytest.approx((part.mass, part.inertia))
    description = read_description(path)
    pins = replace(description, closures=tuple(c for c in description.closures if c.kind == "revolute"))
    assert max(closure_gaps(client, body, pins), default=0.0) < 1e-11


def test_inputs_stay_in_the_tree_and_only_a_loop_of_slides_is_cut_at_one(written):
    model, path = written
    loops = etree.parse(path).findall("loop")
    assert len(loops) == len(model.joints) - len(model.bodies) + 1
    assert model.inputs[0].joint not in [loop.get("name") for loop in loops]
    assert all(loop.get("type") == ("prismatic" if model.name == "wedge" else "revolute") for loop in loops)


def same_but_for_last_digits(text, other):
    pieces, others = (re.split(NUMBER, re.sub(r"<!--.*-->", "", content)) for content in (text, other))
    found, expected = np.array(pieces[1::2], float), np.array(others[1::2], float)
    if pieces[::2] != others[::2]:
        return False
    # A half turn may come out as π on one machine and as −π on another.
    half_turn = np.isclose(np.abs(found), np.pi) & np.isclose(np.abs(expected), np.pi)
    return bool((np.isclose(found, expected, rtol=2e-8, atol=1e-10) | half_turn).all())


@pytest.mark.parametrize("name", CATALOG)
def test_the_committed_file_is_current(name, tmp_path):
    write_urdf(CATALOG[name].build(), tmp_path)
    fresh = sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.*"))
    kept = sorted(
        path.relative_to(MODELS) for path in (MODELS / f"{name}.urdf", *MODELS.glob(f"{name}_meshes/*"))
    )
    assert kept == fresh, "run python -m tests.urdf.committed"
    for path in fresh:
        texts = ((folder / path).read_text(encoding="utf-8") for folder in (tmp_path, MODELS))
        assert same_but_for_last_digits(*texts), f"{path} is stale; run python -m tests.urdf.committed"


def test_a_micron_would_make_a_committed_file_stale(tmp_path):
    text = write_urdf(CATALOG["chute"].build({"frame": 0.179601}), tmp_path).read_text(encoding="utf-8")
    assert not same_but_for_last_digits(text, (MODELS / "chute.urdf").read_text(encoding="utf-8"))


def test_format_1_still_reads():
    found = read_model(Path(__file__).with_name("format_1.urdf"))
    assert differences(found, frozen_sample()) == []


def frozen_sample():
    """The model in format_1.urdf, which uses every element of the extension. Never write that file again."""
    model = loaded_four_bar()
    circle = PitchCurve((0.0, np.pi, 2 * np.pi), ((1.0, 0.0), (1.0, 0.0)))
    return replace(
        model,
        bodies=(
            *(replace(body, shapes=()) for body in model.bodies),
            Body("wheel", 1.0, 0.1),
            Body("tappet", 1.0),
        ),
        joints=(
            *model.joints,
            Pin("wheel", "wheel", "ground", (0.0, -3.0), 0.2),
            Slide("tappet", "ground", "tappet", (1.0, -3.0), (1.0, 0.0)),
        ),
        gears=(Gear("belt", "b", "wheel", 2.0),),
        cams=(Cam("lobe", "wheel", "tappet", (0.0, -3.0), (1.0, -3.0), 0.1, circle, 0.3, 0.4),),
    )


def test_gears_are_mimics(tmp_path):
    mimics = etree.parse(write_urdf(gear_train(), tmp_path)).findall("joint/mimic")
    found = {
        m.getparent().get("name"): (m.get("joint"), float(m.get("multiplier")), float(m.get("offset")))
        for m in mimics
    }
    assert found == {"b": ("a", -2.0, 0.3), "rack": ("c", 0.05, pytest.approx(0.07))}


def test_rollers_all_but_touch_the_cam_in_pybullet(client):
    model = CATALOG["fairchild"].build()
    body = pybullet.loadURDF(str(MODELS / "fairchild.urdf"), useFixedBase=True, physicsClientId=client)
    place(client, body, {name: q[0] for name, q in kinematic_response(model, [0.6]).q.items()})
    indices = link_indices(client, body)
    for cam in model.cams:
        near = pybullet.getClosestPoints(
            body, body, 0.01, indices[cam.cam], indices[cam.roller], physicsClientId=client
        )
        assert -1e-5 < min(point[8] for point in near) < 1e-4


def test_edits_of_the_standard_elements_take_effect(tmp_path):
    path = write_urdf(CATALOG["chute"].build(), tmp_path)
    tree = etree.parse(path)
    tree.find("link[@name='chute']/inertial/mass").set("value", "132")
    tree.find("joint[@name='chute']/origin").set("xyz", "0.18 0 0")
    tree.write(path)
    edited, strokes = read_model(path), np.linspace(0.36, 0.5, 5)
    assert edited.body("chute").mass == 132
    assert edited.joint("cylinder").q0 == 0.43
    expected = kinematic_response(CATALOG["chute"].build({"frame": 0.18}), strokes).q["chute"]
    np.testing.assert_allclose(kinematic_response(edited, strokes).q["chute"], expected, atol=1e-11)


def test_a_file_whose_loop_was_deleted_is_open(tmp_path):
    path = write_urdf(four_bar(), tmp_path)
    path.write_text(re.sub(r"<loop.*</loop>", "", path.read_text(), flags=re.S))
    model = assembled_model(read_description(path))
    assert len(model.joints) == 3
    assert any("closes no loop" in note for note in model.notes)
    with pytest.raises(InputError, match=r"too few inputs.*--loop"):
        read_model(path)


def test_only_an_untouched_file_is_replaced(tmp_path):
    path = write_urdf(four_bar(), tmp_path)
    write_urdf(four_bar(crank=0.9), tmp_path)
    edited = path.read_text().replace('value="2"', 'value="3"')
    path.write_text(edited)
    with pytest.raises(InputError, match=r"edited.*--force"):
        write_urdf(four_bar(), tmp_path)
    assert path.read_text() == edited
    assert read_model(write_urdf(four_bar(), tmp_path, overwrite=True)).body("coupler").mass == 2


def test_a_name_stays_text_and_stays_in_the_folder(tmp_path):
    name = '../<b>"кран" & -->'
    path = write_urdf(replace(loaded_four_bar(), name=name), tmp_path)
    assert path.parent == tmp_path
    assert differences(read_model(path), replace(loaded_four_bar(), name=name)) == []
    with pytest.raises(InputError, match="control character"):
        write_urdf(replace(four_bar(), name="bell\a"), tmp_path)
