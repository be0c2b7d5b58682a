"""The copy for PyBullet, loaded into the real thing."""

import numpy as np
import pybullet
import pytest

from linkrig.formats.reading import read_description
from linkrig.urdf.loadable import write_loadable
from linkrig.urdf.meshes import plate_mesh
from tests.urdf.engine import joint_infos, link_indices
from tests.urdf.files import FOUR_BAR, OPEN_FOUR_BAR, frame, joint, link, loop, robot

PLATE = plate_mesh(np.array([(0.0, 0.0), (0.1, 0.0), (0.0, 0.1)]), 0.01)
TEXT_STL = (
    "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 1\nendloop\nendfacet\n"
)


@pytest.fixture
def load(save, client, tmp_path):
    def run(text, name="machine.urdf", **keywords):
        copy = write_loadable(read_description(save(text, name)), tmp_path / "copies", **keywords)
        return pybullet.loadURDF(str(copy), flags=pybullet.URDF_USE_INERTIA_FROM_FILE, physicsClientId=client)

    return run


def dynamics(client, body, name):
    mass, _, moments = pybullet.getDynamicsInfo(
        body, link_indices(client, body)[name], physicsClientId=client
    )[:3]
    return mass, moments


def with_mesh(name):
    geometry = f'<geometry><mesh filename="{name}" scale="2 2 2"/></geometry>'
    surfaces = f"<visual>{geometry}</visual><collision>{geometry}</collision>"
    return FOUR_BAR.replace('<link name="crank">', f'<link name="crank">{surfaces}')


def test_utf_16_on_one_long_line_loads_without_a_word(load, client, capfd):
    text = FOUR_BAR.replace("\n", " " * 500).replace('"j2"', '"肘"')
    body = load(text.encode("utf-16"))
    assert [info[1].decode() for info in joint_infos(client, body)] == ["j1", "肘", "j3"]
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "place", "content"),
    [
        ("package://arm/meshes/part.obj", "src/arm/meshes/part.obj", PLATE),
        ("package://renamed/parts/part.obj", "src/arm/parts/part.obj", PLATE),
        ("package:///part.obj", "src/arm/urdf/part.obj", PLATE),
        ("$(find arm)/parts/part.obj", "src/arm/parts/part.obj", PLATE),
        ("..\\parts\\my%20part.obj", "src/arm/parts/my part.obj", PLATE),
        ("C:/Users/cad/деталь.obj", "src/arm/meshes/деталь.obj", PLATE),
        ("package://shared/part.obj", "opt/share/shared/part.obj", PLATE),
        ("part.STL", "src/arm/urdf/part.STL", TEXT_STL),
    ],
    ids=lambda value: value[:30],
)
def test_meshes_are_found(name, place, content, save, load, client, monkeypatch, tmp_path):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "opt"))
    save(content, place)
    body = load(with_mesh(name), "src/arm/urdf/machine.urdf")
    low, high = np.array(pybullet.getAABB(body, 0, physicsClientId=client))
    assert (high - low)[0] == pytest.approx(0.2 if content == PLATE else 2, abs=0.01)


@pytest.mark.parametrize("name", ["package://gone/part.stl", "", "pointer.stl", "part.glb"])
def test_a_link_whose_mesh_is_missing_or_unreadable_gets_plain_shapes(name, save, load, client):
    save("version 1\nsize 123", "pointer.stl")
    save("glTF", "part.glb")
    body = load(with_mesh(name))
    assert not pybullet.getCollisionShapeData(body, 0, physicsClientId=client)
    assert pybullet.GEOM_BOX in [
        shape[2] for shape in pybullet.getVisualShapeData(body, physicsClientId=client) if shape[1] == 0
    ]


def test_a_link_without_inertia_does_not_weigh_a_kilogram(load, client):
    parts = [part for part in OPEN_FOUR_BAR if '<link name="rocker"' not in part]
    body = load(robot(*parts, '<link name="rocker"/>', frame("tip", "coupler", "1 0 0"), loop()))
    assert dynamics(client, body, "tip")[0] == dynamics(client, body, "base")[0] == 0
    mass, moments = dynamics(client, body, "rocker")
    assert mass == pytest.approx(2e-6)
    assert 0 < min(moments) < 1e-7


def test_a_massless_root_can_float(load, client):
    assert dynamics(client, load(FOUR_BAR, floating=True), "base")[0] > 0


def test_an_impossible_tensor_keeps_its_moment_about_the_axis(load, client):
    body = load(FOUR_BAR.replace('izz="0.025"', 'izz="0.5"'))
    assert dynamics(client, body, "crank")[1][2] == 0.5


def test_only_real_limits_are_kept(load, client):
    limits = '<limit lower="{}" upper="{}"/><dynamics damping="3"/>'.format
    body = load(
        robot(
            '<link name="base"/>',
            *map(link, "abc"),
            joint("a", "base", "a", kind="revolute", inside=limits(0, 0)),
            joint("b", "base", "b", axis="1 0 0", kind="prismatic", inside=limits(0, 0)),
            joint("c", "base", "c", kind="revolute", inside=limits(-1, 2)),
        )
    )
    assert [(info[6], *info[8:10]) for info in joint_infos(client, body)] == [
        (0, 0, -1),
        (0, 0, -1),
        (0, -1, 2),
    ]


def test_an_edited_file_is_not_served_from_the_cache(load, client):
    masses = [dynamics(client, load(FOUR_BAR.replace('"2.0"', f'"{mass}"')), "coupler")[0] for mass in (2, 5)]
    assert masses == [2, 5]
