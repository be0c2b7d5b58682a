import re

import pytest

from linkrig.common.errors import InputError
from linkrig.sim.sweeps.variations import cases_of, read_variations

KNOWN = {"rod": (0.5, "m"), "offset": (0.0, "m"), "terms": (15, ""), "profile": ("fourier", "")}


@pytest.mark.parametrize(
    ("name", "variation", "values"),
    [
        ("rod", "±10%", [0.45, 0.5, 0.55]),
        ("rod", "+-0.5mm", [0.4995, 0.5, 0.5005]),
        ("rod", " +/- 2 cm:5", [0.48, 0.49, 0.5, 0.51, 0.52]),
        ("offset", "-1mm..1mm:3", [-0.001, 0, 0.001]),
        ("rod", "1..2", [1, 1.25, 1.5, 1.75, 2]),
        ("rod", "400mm,0.45,0.45", [0.4, 0.45]),
        ("rod", "1, 5", [1, 5]),
        ("rod", [0.4, "1 in"], [0.4, 0.0254]),
        ("terms", "5,15", [5, 15]),
        ("profile", "fourier, cubic", ["fourier", "cubic"]),
    ],
)
def test_each_form_gives_its_values(name, variation, values):
    assert read_variations({name: variation}, KNOWN) == {name: pytest.approx(values)}


def test_the_nominal_case_is_first_and_is_not_repeated():
    values = read_variations({"rod,off*": "±1m"}, KNOWN)
    assert cases_of(values, KNOWN, grid=False) == [
        {},
        {"rod": -0.5},
        {"rod": 1.5},
        {"offset": -1},
        {"offset": 1},
    ]
    grid = cases_of(values, KNOWN, grid=True)
    assert (len(grid), grid[0], grid[1]) == (9, {}, {"rod": -0.5, "offset": -1})


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "one of rod, offset, terms, profile"),
        ({"rdo": "1"}, "did you mean 'rod'?"),
        ({"rod": "1", "r*": "2"}, "varied twice"),
        ({"rod": "±1deg"}, "give a length"),
        ({"rod": "±0,5mm"}, "write 0.5mm"),
        ({"rod": "1,5mm"}, "write 1.5 for one value"),
        ({"terms": "0,5"}, "write 0.5 for one value"),
        ({"offset": "±10%"}, "offset is 0"),
        ({"rod": "1..2:1"}, "give 2 to 100,000"),
        ({"rod": "1..2:999999999999"}, "give 2 to 100,000"),
        ({"rod": "1..nan"}, "not a number"),
        ({"rod": []}, "no values"),
        ({"profile": "±1"}, "list the choices"),
        ({"rod,offset": "1..2:1000"}, "1,000,000 cases are past the limit of 100,000"),
    ],
)
def test_a_bad_variation_is_refused(vary, words):
    with pytest.raises(InputError, match=re.escape(words)):
        cases_of(read_variations(vary, KNOWN), KNOWN, grid=True)
