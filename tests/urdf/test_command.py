import numpy as np
import pytest

from tests.urdf.files import OPEN_FOUR_BAR, frame, robot, rocker_angles


@pytest.mark.slow
def test_a_users_file_is_closed_rewritten_and_analysed(linkrig, save, tmp_path):
    save(robot(*OPEN_FOUR_BAR, frame("a", "coupler", "0.3 0 0"), frame("b", "rocker", "0.25 0 0")))
    flags = "machine.urdf", "--loop", "a=b", "--set", "j3.x=330mm"
    refused = linkrig("urdf", *flags)
    assert (refused.status, "--force" in refused.stderr) == (2, True)

    written = linkrig("urdf", *flags, "--out", "my urdf", "--json").json
    (path,) = written["files"]
    assert any("j1 is the input" in note for note in written["notes"])
    assert linkrig("analyze", path, "--steps", 13, "--csv", "rows.csv").status == 0
    rows = np.genfromtxt(tmp_path / "rows.csv", delimiter=",", names=True, encoding="utf-8-sig")
    np.testing.assert_allclose(rows["j3q"], rocker_angles(frame=0.33), atol=1e-11)
