"""Any one wrong value in an SDF or MJCF file is read, or refused with a message."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.formats.reading import read_description
from linkrig.urdf.loadable import write_loadable
from tests.formats.four_bars import SDF_JOINTS, SDF_LINKS, sdf, sdf_joint, sdf_link
from tests.formats.test_sdf import KNEES
from tests.formats.test_spatial import SLIDER_CRANK

BOX = "<geometry><box><size>1 1 1</size></box></geometry>"
SAMPLES = {
    "model.sdf": sdf(
        *SDF_LINKS,
        *SDF_JOINTS[:3],
        KNEES["a frame as the base of a pose"][1],
        KNEES["Drake's ball constraint"][1],
        f'<model name="arm">{sdf_link("nut", inside=f"<collision>{BOX}</collision>")}</model>',
        sdf_link("wheel"),
        sdf_joint("s", "crank", "arm::nut", kind="screw", inside="<thread_pitch>500</thread_pitch>"),
        sdf_joint("u", "crank", "wheel", kind="universal", axis='<xyz>1 0 0</xyz><mimic joint="drive"/>'),
    ),
    "robot.xml": SLIDER_CRANK,
}
WRONG = [
    *("", "0", "-1", "nan", "1e29", "1e-300", "0 0 0", "1e29 0 0", "nan 0 0", "inf 0 0", "0 0 0 0 0 0"),
    *("world", "crank", "arm", "drive", "s", "fixed", "ball", "free", "gearbox", "prismatic", "true"),
]


def places(text):
    return [found.span(found.lastindex) for found in re.finditer(r'="([^"]*)"|>([^<>\n]+)<', text)]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(data=st.data())
def test_any_wrong_value_is_read_or_refused_clearly(name, tmp_path_factory, data):
    start, end = data.draw(st.sampled_from(places(SAMPLES[name])))
    path = tmp_path_factory.mktemp("wrong") / name
    path.write_text(SAMPLES[name][:start] + data.draw(st.sampled_from(WRONG)) + SAMPLES[name][end:])
    try:
        copy = write_loadable(read_description(path), path.parent).read_text(encoding="utf-8")
        assert not re.search(r'(xyz|rpy|value|i[xyz]{2}|size|radius|lower|upper)="[^"]*(nan|inf)', copy)
    except InputError as error:
        assert error.file == str(path)
