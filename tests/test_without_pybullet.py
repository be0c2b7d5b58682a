"""On Windows and macOS, linkrig is installed without PyBullet."""

import os
import sys

import pytest

from linkrig import CATALOG
from linkrig.common import extras


@pytest.fixture
def bare(linkrig, tmp_path, monkeypatch):
    """The command, in processes to which the module is unknown."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['pybullet'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return linkrig


def test_the_demo_benches_on_the_compiled_plant_and_skips_the_validation(bare):
    ran = bare("demo", "--json")
    assert (ran.status, ran.json["models"], ran.json["counts"]["skipped"]) == (0, [], 1)
    assert len({check["section"] for check in ran.json["checks"]}) > len(CATALOG)
    assert any("PyBullet is not installed" in note for note in ran.json["notes"])


@pytest.mark.parametrize(
    "command", [("validate", "chute"), ("view", "chute"), ("bench", "--plant", "pybullet")]
)
def test_what_needs_it_gives_the_command_that_brings_it(bare, command):
    ran = bare(*command)
    assert ran.status == 2
    assert extras.install_command("pybullet") in ran.stderr


def test_the_fork_is_offered_only_where_it_overwrites_nothing(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert "install" not in str(extras.missing_pybullet()).replace("installed", "")
    monkeypatch.setitem(sys.modules, "pybullet", None)
    assert str(extras.missing_pybullet()).endswith("pip install pybullet-arm64")
