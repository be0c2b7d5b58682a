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
    colours = page.locator(".gauge i").evaluate_all("all => all.map(i => getComputedStyle(i).background)")
    assert len(colours) == len(set(colours)) == 2


def moving(title, passed=True):
    """A folded section with a drawing, and a check at a quarter of the turn."""
    section = analysis_section(analyze(four_bar(), from_q=0, to_q="360 deg"))
    check = Check("speed", 1 if passed else 3, 2, figure=section.figures[0].key, time=90, advice="Slow down.")
    return replace(section, title=title, checks=(check,), notes=("Mass assumed.",), folded=True)


def test_the_first_screen_has_the_whole_answer_and_the_rest_is_folded(tmp_path, open_report):
    good = moving("good")
    sections = [*(replace(good, title=f"good {n}") for n in range(12)), moving("bad", passed=False)]
    sections.append(Section("left", skipped=(("stop", "it has no stop input"),)))
    page = open_report(write_page(sections, tmp_path), as_a_reader=True)
    assert page.inner_text(".banner") == "1 of 13 checks failed, in bad; 1 skipped and not judged"
    answer = page.locator("header")
    assert answer.bounding_box()["height"] < 850 and page.evaluate("document.body.scrollHeight") < 1600
    for said in (
        "bad: speed at 90 s",
        "Slow down.",
        "stop: it has no stop input.",
        "and 8 more: Mass assumed.",
    ):
        assert said in answer.inner_text()
    assert page.locator(".check:visible").count() == 1 and page.locator(".js-plotly-plot").count() == 0

    assert page.locator(".gallery h3").all_inner_texts() == ["bad"]
    picture = page.locator(".gallery svg")
    before = picture.inner_html()
    page.wait_for_function("html => document.querySelector('.gallery svg').innerHTML != html", arg=before)

    page.click(".failures a")
    page.wait_for_selector("figure:target .js-plotly-plot")
    assert page.inner_text("section details[open] output") == "90"


def test_the_terminal_ends_on_the_answer_and_keeps_the_rest_for_full(capsys):
    good, bad = moving("good"), moving("bad", passed=False)
    hidden = replace(good, checks=(*good.checks, Check("second", 1, 2)), facts=(("Detail", "fine"),))
    print_sections([hidden], details=True)
    brief = capsys.readouterr().out
    assert "Note: Mass assumed." in brief and "speed 1 (≤ 2)" in brief
    assert not any(word in brief for word in ("second", "Detail", "Slow down"))
    assert brief.splitlines()[-1] == "All 2 checks passed"

    print_sections([hidden, *(replace(bad, title=f"bad {n}") for n in range(25))])
    brief = capsys.readouterr().out
    assert brief.count("FAIL") == 20 and "5 more failed" in brief and brief.count("Next: Slow down.") == 1
    print_sections([hidden, *25 * [bad]], full=True)
    full = capsys.readouterr().out
    assert full.count("at 90 s") == 25 and "pass  second" in full and "Detail" in full


def test_a_junit_failure_says_everything_in_its_text(tmp_path):
    check = Check("travel", 3, 2, "mm", note="How far.", time=1.5, advice="Brake.")
    failure = etree.parse(write_suites([Section("stop", checks=(check,))], tmp_path / "j.xml")).find(
        ".//failure"
    )
    assert failure.text == "travel is 3 mm at 1.5 s, and must be at most 2 mm. How far. Brake."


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
