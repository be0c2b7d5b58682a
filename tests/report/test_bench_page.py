from dataclasses import replace

import numpy as np
import pytest

from linkrig.hil.bench.set_up import bench, simulate
from linkrig.report.html import write_page
from linkrig.report.sections.bench import bench_sections
from tests.hil.benches import benched, loaded
from tests.hil.virtual_time import VirtualLine


def test_the_chute_turns_in_step_with_plots_that_mark_the_fault(tmp_path, open_report, monkeypatch):
    line = VirtualLine(monkeypatch)
    result = bench(loaded(), port=line, scenarios="output-blocked", clock="realtime", plant="compiled")
    page = open_report(write_page(bench_sections(result), tmp_path))
    assert {"output blocked", "fault: stall"} <= set(page.locator(".annotation-text").all_text_contents())
    titles = " ".join(page.locator(".infolayer text").all_text_contents()).replace("\xa0", " ")
    for axis in ("chute angle, °", "Valve, %", "Pressure, bar", "Gear ratio, °/mm", "Force on the rod, kN"):
        assert axis in titles
    assert page.locator(".barlayer .point").count() >= 2

    def shown():
        turn = page.locator("section .part:has(title:text-is('chute'))").first.get_attribute("transform")
        return float(turn.partition("rotate(")[2][:-1]), page.locator(".cursor").bounding_box()["x"]

    turn_before, cursor_before = shown()
    page.locator("section input[type=range]").fill("55")
    turn, cursor = shown()
    trace = result.runs[0].trace
    moved = np.interp(
        float(page.inner_text("section output")),
        trace["time"],
        trace["true_output"] - trace["true_output"][0],
    )
    assert (turn - turn_before) % 360 == pytest.approx(np.degrees(moved), abs=0.1)
    assert np.degrees(moved) > 20
    assert cursor > cursor_before + 50


@pytest.mark.slow
def test_the_whole_suite_fits_in_ten_megabytes(tmp_path):
    report = write_page(bench_sections(simulate(loaded(), scenarios="all")), tmp_path)
    assert report.stat().st_size < 10e6


def test_a_run_says_what_it_left_unjudged_and_what_the_controller_reported():
    result = benched(None, [replace(loaded().scenarios["slew"], duration=3.0), "sensor-open"])
    _, _, cut, broken = bench_sections(result)
    assert cut.notes[0].startswith("Rest was not judged")
    assert broken.facts == (("Fault reported", "stroke-sensor at 2.00 s"),)
