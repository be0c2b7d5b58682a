"""A rig's model may be in any format."""

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.hil.rig.rig_file import load_rig
from tests.formats.four_bars import sdf, sdf_joint, sdf_link
from tests.hil.benches import EXAMPLES

# A boom on a slewing deck. The cylinder runs from 0.5 m below the pivot to 1.2 m along the boom.
STROKE = "<xyz>12 0 5</xyz><limit><lower>-0.1</lower><upper>0.3</upper></limit>"
SDF = sdf(
    *(sdf_link(name) for name in ("deck", "arm")),
    sdf_link("barrel", "0 0 -0.5 0 0 0"),
    sdf_link("rod", "1.2 0 0 0 0 0"),
    sdf_joint("slew", "world", "deck", axis="<xyz>0 0 1</xyz>"),
    sdf_joint("boom", "deck", "arm"),
    sdf_joint("foot", "deck", "barrel"),
    sdf_joint("lift", "barrel", "rod", kind="prismatic", axis=STROKE),
    sdf_joint("eye", "arm", "rod"),
)
MJCF = """<mujoco><default><joint axis="0 -1 0"/><geom size="0.1"/></default><worldbody>
  <body name="arm"><joint name="boom"/><geom pos="1.5 0 0"/></body>
  <body name="barrel" pos="0 0 -0.5"><joint name="foot"/><geom/>
    <body name="rod" pos="1.2 0 0.5"><joint name="lift" type="slide" axis="12 0 5" range="-0.1 0.3"/>
      <geom/></body>
  </body></worldbody></mujoco>"""


@pytest.mark.parametrize(
    ("name", "text", "loops"),
    [
        ("boom.sdf", SDF, ""),
        ("boom.sdf.xacro", SDF, ""),
        ("boom.xml", MJCF, 'loops = [["arm@1.2,0,0", "rod"]]'),
    ],
    ids=["sdf", "xacro", "mjcf"],
)
def test_a_boom_in_any_format_has_the_gear_ratio_of_its_triangle(name, text, loops, save):
    save(text, name)
    tables = "[cylinder]" + (EXAMPLES / "boom.toml").read_text(encoding="utf-8").partition("[cylinder]")[2]
    tables = tables.replace("[cylinder]", '[cylinder]\njoint = "lift"\noutput = "boom"')
    curves = load_rig(save(f'format = 1\nmodel = "{name}"\n{loops}\n{tables}', "rig.toml")).machine.curves
    # By the law of cosines, length² = 1.69 + 1.2·sin(boom).
    length = 1.3 + curves.stroke
    np.testing.assert_allclose(
        curves.gear_ratio, 2 * length / np.sqrt(1.44 - (length**2 - 1.69) ** 2), rtol=1e-9
    )


def test_a_model_is_not_taken_for_a_rig(save):
    with pytest.raises(InputError, match="this is a model, not a rig"):
        load_rig(save(SDF, "boom.sdf"))
