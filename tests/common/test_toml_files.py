import tomllib
from typing import Annotated, Literal

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field, model_validator

from linkrig.common.errors import InputError
from linkrig.common.toml_files import BadKey, TomlFile, TomlSection, quantity
from linkrig.common.toml_lines import key_lines
from linkrig.common.units import to_si


class Cylinder(TomlSection):
    bore: Annotated[float, quantity("m"), Field(gt=0)]
    rod: Annotated[float, quantity("m")] = 0.0
    kind: Literal["single", "double"] = "single"
    ports: tuple[tuple[float, float], ...] = ()
    cushioned: bool = False

    @model_validator(mode="after")
    def _rod_fits(self):
        if self.rod >= self.bore:
            raise BadKey("the rod is wider than the bore; make it thinner", "rod")
        return self


class Machine(TomlSection):
    main: Cylinder
    spare: tuple[Cylinder, ...] = ()


def test_quantities_and_arrays_arrive_in_si_and_frozen():
    machine = TomlFile('format = 1\n[main]\nbore = "63 mm"\nports = [[1, 2.5]]', "m.toml").validate(Machine)
    assert machine.main.bore == pytest.approx(0.063)
    assert machine.main.ports == ((1.0, 2.5),)
    with pytest.raises(ValueError, match="frozen"):
        machine.main.bore = 1.0


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("[main]\nbore = 63 mm", 2, 'needs quotes; write "63 mm"'),
        ("[main]\nbore = 6,3", 2, "write 6.3"),
        ("[main]\nbore = 6,3 mm", 2, 'write "6.3 mm"'),
        ('[main]\nbore = "6,3 mm"', 2, "write 6.3 mm or 63 mm"),
        ("main = { bore = 6,3 }", 1, "write 6.3"),
        ("[main]\nbore = .5", 2, "write 0.5"),
        ("[main]\nbore = −1", 2, "plain hyphen"),
        ("[main]\nbore =\u00a01", 2, "no-break"),
        ("[main]\nbore = “63 mm”", 2, "curly quotes"),
        ("[main]\nbore =", 2, "value is missing"),
        ("[main]\nbore = 1\nkind = double", 3, 'write "double"'),
        ("[main]\nbore = 1\ncushioned = True", 3, "write true"),
        ("[main]\nbore = 1\nports = [[1 2]]", 3, "lacks commas"),
        ("[main]\nbore = 1\nports = [[1,2] [3,4]]", 3, "lacks a comma"),
        ('[main]\nbore = "1\n', 2, "closing quote"),
        ("[main\nbore = 1", 1, "closing ]"),
        ("[main]\nточка = 1", 2, 'write "точка"'),
        ("[main]\nbore = 1\nbore = 2\n", 3, "given twice"),
        ("[main]\nbore = 1\n[main]\n", 3, "given twice"),
        ('[main]\nbore = "C:\\Users"', 2, "backslash"),
        ("\n[main]\nbor = 1", 3, "did you mean 'bore'?"),
        ("\n\n[main]\nrod = 1", 3, "main lacks the key 'bore'"),
        ("[main]\nbore = -1", 2, "above 0"),
        ("[main]\nbore = nan", 2, "not finite"),
        ('[main]\nbore = "2 L/min"', 2, "is a flow; give a length"),
        ("[main]\nrod = 2\nbore = 1", 2, "wider than the bore"),
        ('[main]\nbore = 1\nkind = "doubel"', 3, "did you mean 'double'?"),
        ("[main]\nbore = 1\ncushioned = 1", 3, "true or false"),
        ('[main]\nbore = 1\nports = [\n  [1, 2],\n  [1, "a"],\n]', 5, '"a" in ports'),
        ("[main]\nbore = 1\n[[spare]]\nbore = 1\n[[spare]]\nrod = 3\nbore = 1", 6, "wider than the bore"),
        ("[main]\nbore = 1\n[spare]\nbore = 1", 3, "[[spare]]"),
        ("# new\nformat = 2", 2, "upgrade linkrig"),
        ('format = "one"', 1, "write format = 1"),
        ("a = 1\nb = " + "[" * 5000, 2, "nested past the limit"),
        ("a = 1\n" + "b." * 100_000 + "c = 1", 2, "nested past the limit"),
        ("a = 1\nb = " + "9" * 5000, 2, "too many digits"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_named_on_its_line(text, line, words):
    with pytest.raises(InputError) as caught:
        TomlFile(text, "m.toml").validate(Machine)
    assert str(caught.value).startswith(f"m.toml:{line}: ")
    assert words in str(caught.value)


def test_a_later_error_is_blamed_on_a_key():
    file = TomlFile("[main]\n\nbore = 1", "m.toml")
    assert file.validate(Cylinder, "main").bore == 1
    with pytest.raises(InputError, match=r"^m.toml:3: q = 3 bar"), file.blaming("main", "bore"):
        to_si("3 bar", "m", "q")


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big.toml").write_text("#" * 2_000_001)
    with pytest.raises(InputError, match="limit of 2 MB"):
        TomlFile.read(tmp_path / "big.toml")


def test_lines_are_not_misled_by_text_comments_or_dates():
    text = (
        'a = """\n[fake]\nb = 1 \\""" ""\n"""  # [c]\n'
        "when = [1979-05-27 07:32:00, '#', '''\n]''',\n 4]\n"
        '"x.y" . z = { p = [\n1], q = 2 }\n'
        "[[t]]\n[[t.u]]\n[[t]]\n[[t.u]]\n[[ t.u ]]\nv = 1\n[t.w]\n"
    )
    assert tomllib.loads(text)["t"][1]["u"][1] == {"v": 1}
    lines = key_lines(text)
    assert ("fake",) not in lines
    assert [lines["when", index] for index in range(4)] == [5, 5, 5, 7]
    assert lines["x.y", "z", "q"] == 9
    assert lines["t", 1, "u", 1, "v"] == 15
    assert lines["t", 1, "w"] == 16


_TEXT = st.text("ab.#=[]{}'\"\\, é\n", max_size=5)
_VALUES = st.recursive(
    st.integers() | _TEXT | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_TEXT, inner, max_size=3),
    max_leaves=10,
)


def _paths(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield (*path, key)
        yield from _paths(item, (*path, key))


@given(st.dictionaries(_TEXT, _VALUES, max_size=4))
def test_every_path_of_any_document_has_a_line(document):
    text = tomlkit.dumps(document)
    assert set(key_lines(text)) == set(_paths(tomllib.loads(text)))
