"""The public API. public_api.txt is what programs may rely on; `python -m tests.test_api` prints today's."""

import inspect
import re
import subprocess
import sys
from enum import Enum
from pathlib import Path

import pytest

import linkrig

HERE = Path(__file__).parent
BUILT_BY_USERS = {"Solver", "LogLayout", "Readings", "Reply", "Sample", "Tick"}


def promised():
    lines = (HERE / "public_api.txt").read_text(encoding="utf-8").splitlines()
    return {name: words for name, *words in map(str.split, lines)}


def outline(name):
    """An enumeration's values, or the arguments, with ``*`` before keywords and ``=`` for a default."""
    thing = getattr(linkrig, name)
    if isinstance(thing, type) and issubclass(thing, Enum):
        return ["*", *(f"{key}={member.value}" for key, member in thing.__members__.items())]
    if not (inspect.isfunction(thing) or name in BUILT_BY_USERS):
        return ["*"]
    arguments = inspect.signature(thing).parameters.values()
    words = {
        each.name + "=" * (each.default is not each.empty): each.kind >= each.KEYWORD_ONLY
        for each in arguments
    }
    return [*(word for word in words if not words[word]), "*", *(word for word in words if words[word])]


def test_the_public_names_are_those_that_were_promised():
    assert set(linkrig.__all__) == set(promised())


@pytest.mark.parametrize("name", promised())
def test_a_call_that_once_worked_still_does(name):
    was, now = promised()[name], outline(name)
    assert now[: was.index("*")] == was[: was.index("*")]
    assert set(was) <= set(now)
    assert [word for word in now if word not in was and "=" not in word] == []


def test_the_manual_names_each_and_imports_nothing_else():
    manual = HERE.parent / "docs"
    page = (manual / "reference" / "api.md").read_text(encoding="utf-8")
    assert [name for name in linkrig.__all__ if not re.search(rf"`{name}\b", page)] == []
    for path in (*manual.rglob("*.md"), HERE.parent / "README.md", *HERE.parent.glob("examples/*.py")):
        assert not re.search(r"(from|import) linkrig\.", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize("statement", ["import linkrig", "import linkrig.cli.main", "from linkrig import *"])
def test_importing_prints_nothing_and_loads_no_more_than_it_must(statement):
    script = f"{statement}; import sys; sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr, done.returncode) == ("", "", "*" in statement)


def test_a_report_takes_results_of_different_kinds(tmp_path):
    analysis = linkrig.analyze("fairchild", steps=37, parameters={"roller_radius": "30 mm"})
    page = linkrig.write_report([analysis, linkrig.load_rig()], tmp_path, title="Mine").read_text("utf-8")
    titles = re.findall(r"(?:<h1>|<summary><h2>)(.*)</h[12]>", page)
    assert titles[:3] == ["Mine", "fairchild", "fairchild: surface of cam"]
    assert "Stall" in page
    assert 'name="no undercut' in linkrig.write_junit(analysis, tmp_path / "cam.xml").read_text("utf-8")
    with pytest.raises(TypeError, match="Model is not a result"):
        linkrig.write_report(analysis.model, tmp_path)


if __name__ == "__main__":
    for public in sorted(linkrig.__all__):
        print(public, *outline(public))
