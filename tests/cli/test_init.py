import re

import pytest

from linkrig.common.errors import InputError
from tests.cli.in_process import answered, printed


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_starter_model_runs_as_it_is():
    assert "linkrig analyze model.toml" in printed("init")
    assert answered("analyze", "model.toml", "--set", "crank=45mm")["summary"][
        "piston.q.range"
    ] == pytest.approx(0.09)


def test_what_the_starter_has_in_comments_works_too(tmp_path):
    printed("init")
    text = re.sub(r"(?m)^# (?=\[|\w+ = )", "", (tmp_path / "model.toml").read_text())
    text = re.sub(r"(?m)^\[inputs.crank\]\n.*\n.*\n", "", text)
    text = text.replace("O = [0, 0]", "O = [0, 0]\nC = [-150, -30]").replace('["O"]', '["O", "C"]')
    (tmp_path / "model.toml").write_text(text)
    answer = answered("analyze", "model.toml")
    assert (answer["input"], answer["to"]) == ("ram", pytest.approx(0.188))
    assert answer["summary"]["ram.effort.peak"] > 100


@pytest.mark.parametrize(
    ("arguments", "file", "kind"),
    [
        (["my arm"], "my arm.toml", "model"),
        (["new/outrigger.toml"], "new/outrigger.toml", "model"),
        (["rig", "--model"], "rig.toml", "model"),
        (["rig"], "rig.toml", "rig"),
        (["boom-rig.toml"], "boom-rig.toml", "rig"),
        (["--rig"], "rig.toml", "rig"),
    ],
)
def test_the_name_and_the_flag_choose_the_file(tmp_path, arguments, file, kind):
    assert answered("init", *arguments) == {"kind": kind, "files": [file]}
    assert ("[cylinder]" in (tmp_path / file).read_text(encoding="utf-8")) == (kind == "rig")


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "model.toml").write_text("mine")
    with pytest.raises(InputError, match="exists"):
        printed("init")
    assert (tmp_path / "model.toml").read_text() == "mine"
    with pytest.raises(InputError, match="folder"):
        printed("init", ".")
