import numpy as np
import pytest

from linkrig import analyze, write_report
from tests.mechanisms.spatial_linkages import EXAMPLES


def test_a_spatial_linkage_moves_and_can_be_turned(open_report, tmp_path):
    analysis = analyze(EXAMPLES / "delta_robot.urdf", steps=21)
    page = open_report(write_report(analysis, tmp_path))
    drawing = page.locator("section .drawing")

    def rod():
        line = drawing.locator(".solids g", has_text="rod1a").locator("polyline").first
        start, end = (np.array(point.split(","), float) for point in line.get_attribute("points").split())
        return end - start

    drawing.locator("input[type=range]").fill("6")  # The arms are level.
    drawing.locator("svg").focus()
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    for _ in range(15):
        page.keyboard.press("ArrowDown")
    from_above = rod()
    assert abs(from_above[0]) > 10 and from_above[1] == pytest.approx(0, abs=0.1)

    box = drawing.locator("svg").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 250)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 250 - 188, steps=4)
    page.mouse.up()
    from_the_side = rod()
    assert from_the_side[1] / from_the_side[0] == pytest.approx(0.48 / 0.36, rel=0.02)
    assert from_the_side[0] == pytest.approx(from_above[0], abs=0.1)
    drawing.locator("input[type=range]").fill("20")
    assert np.abs(rod() - from_the_side).max() > 5
