from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

from linkrig.common.checks import Check
from linkrig.common.figures import Figure, Marker, Panel, Series, Table
from linkrig.mechanisms.analysis import analyze
from linkrig.report.document import Section
from linkrig.report.html import write_page
from linkrig.report.junit import write_suites
from linkrig.report.plots import MAX_POINTS, thin
from linkrig.report.sections.analysis import analysis_section
from linkrig.report.terminal import print_sections
from linkrig.report.verdicts import value_text
from tests.mechanisms.linkages import four_bar

HOSTILE = "</script><script>alert(1)</script><b>[red]&amp;"


def judged(name="Speed"):
    x = np.linspace(0, 1, 5)
    panel = Panel(name, (Series(name, x, x), Series("other", x, -x)), limits=((name, 0.5),))
    return Section(
        name,
        name,
        checks=(Check("fine", 1.0, 2.0, "mm"), Check(name, 3.0, 2.0, "mm", note=name, figure="plot")),
        facts=((name, name),),
        figures=(Figure("plot", name, name, (panel,), name, (Marker(name, 0.2), Marker("span", 0.5, 0.7))),),
        tables=(Table(name, (name,), ((name,), (1.5,))),),
    )


def test_the_page_opens_with_failures_that_link_to_their_plots(tmp_path, open_report):
    page = open_report(write_page([analysis_section(analyze(four_bar())), judged()], tmp_path))
    assert page.inner_text(".banner") == "1 of 2 checks failed"
    first = page.locator(".check").first
    assert first.inner_text().split()[-7:] == ["3", "mm", "must", "be", "≤", "2", "mm"]
    first.locator("a").click()
    assert page.inner_text("figure:target h3") == "Speed"
    assert "linkrig 0." in page.inner_text("footer")


def test_the_scrubber_moves_the_drawing_and_the_plots_cursor(tmp_path, open_report):
    page = open_report(
        write_page([analysis_section(analyze(four_bar(), from_q=0, to_q="360 deg"))], tmp_path)
    )

    def centre(selector):
        box = page.locator(selector).first.bounding_box()
        return complex(box["x"] + box["width"] / 2, -box["y"] - box["height"] / 2)

    def places():
        pivot, tip = (centre(f".pin:has(title:text-is('{name}'))") for name in ("crank", "a"))
        return tip - pivot, centre(".cursor").real

    crank_before, cursor_before = places()
    page.locator("input[type=range]").fill("90")
    crank, cursor = places()
    assert crank / crank_before == pytest.approx(1j, abs=0.03)
    assert cursor > cursor_before + 50
    assert page.inner_text("output") == "90"
    page.click("button:text('Play')")
    page.wait_for_selector("output:not(:text-is('90'))")


def test_users_names_stay_text_on_the_page(tmp_path, open_report):
    model = four_bar()
    renamed = replace(
        model,
        name=HOSTILE,
        bodies=(*model.bodies[:3], replace(model.bodies[3], name="<script>")),
        joints=tuple(replace(j, child="<script>") if j.child == "rocker" else j for j in model.joints),
    )
    page = open_report(
        write_page([analysis_section(analyze(renamed)), judged(HOSTILE)], tmp_path, title=HOSTILE)
    )
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("script").count() == 3
    assert "<script>" in page.locator(".part title").all_text_contents()
    assert HOSTILE in page.locator(".legendtext").all_text_contents()


def test_users_names_stay_text_in_the_terminal_and_junit(tmp_path, capsys):
    print_sections([judged(HOSTILE)], details=True)
    assert capsys.readouterr().out.count(HOSTILE) >= 6
    root = etree.parse(
        write_suites([judged(HOSTILE + "\x01")], tmp_path / "j.xml", no_verdict="late")
    ).getroot()
    assert [root.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert root.find(".//failure/..").get("name").startswith(HOSTILE)


def test_thinning_keeps_peaks_and_gaps():
    values = np.random.default_rng(0).normal(size=1_000_003)
    values[[123_457, 999_999, 500_000]] = 50.0, -50.0, np.nan
    kept = thin(values)
    assert len(kept) <= MAX_POINTS + 1
    assert {0, 123_457, 500_000, 999_999, 1_000_002} <= set(kept)


def test_a_value_that_only_just_fails_is_not_rounded_onto_its_limit():
    assert value_text(Check("tracking", 1.0004, 1.0)) == "1.0004"
    assert not Check("tracking", float("nan"), 1.0).passed
