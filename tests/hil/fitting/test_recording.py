"""Logs as loggers and spreadsheets save them read like a clean one, or are refused on their line."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkrig.common.errors import InputError
from linkrig.hil.fitting import LogLayout
from linkrig.hil.fitting.recording import read_recording
from linkrig.hil.logs.cells import decimal_mark, number_and_unit

STEPS = np.arange(60)
TABLE = np.array([STEPS / 100, (STEPS - 10) / 100, 0.4 + STEPS / 2e4, 5e6 + 1e3 * STEPS, 7e6 - 1e3 * STEPS])
HEADER = "Time (s),Command (%),Stroke (mm),Pressure A (bar),Pressure B (bar)"
ROWS = [f"{t:.2f},{100 * u:.0f},{1e3 * s:.2f},{a / 1e5:.2f},{b / 1e5:.2f}" for t, u, s, a, b in TABLE.T]


def text(header=HEADER, rows=ROWS):
    return "\n".join([header, *rows, ""])


def timed(form, header="Time"):
    rows = (form.format(step) + row[4:] for step, row in enumerate(ROWS))
    return text(HEADER.replace("Time (s)", header), rows)


def changed(row, old, new):
    return text(rows=[line.replace(old, new, 1) if place == row else line for place, line in enumerate(ROWS)])


def with_column(header, cell):
    return text(f"{HEADER},{header}", (f"{row},{cell}" for row in ROWS))


@pytest.fixture(scope="module")
def read(rig, tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def read(content, **layout):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, rig, LogLayout(**layout))

    return read


def table_of(recording):
    return np.vstack([recording.time, recording.command, recording.measured])


GERMAN = text().replace(",", ";").replace(".", ",")
SAVED = {
    "clean": text(),
    "semicolons and decimal commas": GERMAN,
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "tabs in UTF-16": text().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "spaces": text("t_s u_pct x_mm pA_bar pB_bar").replace(",", "   "),
    "a mark and a separator line": ("sep=;\n" + GERMAN).encode("utf-8-sig"),
    "title rows and totals": f"Logger 7\nDate,2026-05-04\n,,,,\n\n{text()}\nMean,19.5,401,50,70\n",
    "units in a second row": text("Time,Command,Stroke,p_A,p_B\n[s],[%],[mm],[bar],[bar]"),
    "units after slashes": text("Zeit / s,Valve / %,Hub / mm,Druck 1 / bar,Druck 2 / bar"),
    "units in the cells": text(HEADER.replace("B (bar)", "B"), (f"{row} bar" for row in ROWS)),
    "a commented header": "# " + text(),
    "a repeated header": text(rows=[*ROWS[:30], HEADER, *ROWS[30:]]),
    "newest first": text(rows=ROWS[::-1]),
    "columns in another order": "\n".join(",".join(line.split(",")[::-1]) for line in text().split("\n")),
    "a code page": with_column("Öl (°C)", "Prüfung").encode("cp1252"),
    "an empty supply column": with_column("Supply (bar)", ""),
    "stopped in mid-row": text() + "0.60,5",
    "milliseconds": timed("12{:02}0", "time_ms"),
    "a colon before the milliseconds": timed("13:02:07:{:02}0", "Uhrzeit"),
    "dates": timed("2026-05-04T13:02:07.{:02}Z"),
    "dates with a month's name": timed("4 May 2026 01:02:07.{:02} PM"),
    "thousands": GERMAN.replace("B (bar)", "B (kPa)").replace(";70,00", ";7.000,0").replace(";69,", ";6.9"),
    "typeset minus signs": text().replace("-", "−"),
}


@pytest.mark.parametrize("form", SAVED)
def test_it_reads_like_a_clean_log(read, form):
    assert table_of(read(SAVED[form])) == pytest.approx(TABLE)


@pytest.mark.parametrize("blank", ["", " ", "NaN", "#N/A", "-"])
def test_a_blank_cell_is_no_reading(read, blank):
    stroke = read(changed(20, "401.00", blank)).measured[0]
    assert np.flatnonzero(np.isnan(stroke)).tolist() == [20]


def test_points_that_could_mark_thousands_between_semicolons_are_named(read):
    recording = read("t [ms];u [%];x [mm]\n" + "".join(f"{n}0;0;400.{n:03}\n" for n in STEPS))
    assert recording.notes == ("The points under 'x [mm]' were read as decimal points, not as thousands.",)


def test_a_shorter_run_above_the_table_is_said_to_be_left_out(read):
    recording = read(text(HEADER.replace("(mm)", "(in)"), ROWS[:20]) + text())
    assert recording.notes == ("20 rows of numbers above the header on line 22 were left out.",)
    assert table_of(recording) == pytest.approx(TABLE)


def test_a_clock_may_pass_midnight(read):
    rows = ((f"23:59:59.{70 + n}" if n < 30 else f"00:00:00.{n - 30:02}") + ROWS[n][4:] for n in STEPS)
    assert read(text(rows=rows)).time == pytest.approx(TABLE[0])


def test_a_layout_says_what_the_log_does_not(read):
    recording = read(
        text("t,Ventil ä,Weg,Kanal 3,Kanal 4").encode("cp1252"),
        columns={"command": "Ventil ä", "pressure_a": "kanal 3", "pressure_b": "Kanal 4"},
        units={"stroke": "mm", "pressure_a": "bar", "pressure_b": "bar"},
        command_range=(-100, 100),
        stroke_offset="10 mm",
        encoding="cp1252",
    )
    assert table_of(recording) == pytest.approx(TABLE + np.array([[0, 0, 0.01, 0, 0]]).T)


FALLING = [row.replace(row.split(",")[2], f"{450 - place}") for place, row in enumerate(ROWS)]
REFUSED = [
    (text(rows=ROWS[:10]), 1, "10 rows of data"),
    ("\n".join(ROWS), 1, "no row names the columns"),
    (text(HEADER.replace("Stroke", "Channel 2")), 1, "--column stroke=HEADER"),
    (text(HEADER.replace("%", "mA")), 1, "--command-range=4,20"),
    (with_column("Stroke (in)", "1"), 1, "could be the stroke"),
    (changed(20, "401.00", "#DIV/0!"), 22, "is not a number"),
    (changed(20, "401.00", "1e999"), 22, "too large"),
    (changed(20, "0.20", "noon"), 22, "is not a time"),
    (changed(20, "0.20", "0.02"), 22, "time runs backwards"),
    (changed(59, "0.59", "9999"), 1, "over the limit of 3600 s"),
    (text().replace(".", ","), 2, "save the log with semicolons"),
    (GERMAN.replace("401,00", "401.00"), 22, "decimal mark"),
    (timed("{}0"), 1, "--unit time=ms"),
    (timed("{}"), 1, "--unit time=10ms"),
    (timed("{}0000000"), 1, "--unit time=ns"),
    ("t;u;x\n" + "".join(f"1,{n:03};0;0\n" for n in STEPS), 2, "decimals or thousands"),
    (text(rows=[*ROWS[:50], HEADER.replace("(mm)", "(in)"), *ROWS[50:]]), 52, "a second header has"),
    (with_column("pwm_retract (mA)", "0"), 1, "give both coils in one unit"),
    (timed("46000.5000{:02}"), 1, "--unit time=day"),
    (
        text(HEADER.replace("A (bar)", "A"), (r.replace(",50.", ",150") for r in ROWS)),
        61,
        "peaks at 0.151 bar",
    ),
    (text(HEADER.replace(" (mm)", "")), 1, "--unit stroke=mm"),
    (
        text(rows=[*ROWS[:50], *(row.replace(",40", ",20") for row in ROWS[50:])]),
        52,
        "the sensor failed here",
    ),
    (text(HEADER.replace(" (bar)", "")), 61, "--unit pressure_a=bar"),
    (text(HEADER.replace("(bar)", "(L/min)")), 1, "is a flow; give a pressure"),
    (text(HEADER.replace(" (%)", "")), 61, "--command-range=-100,100"),
    (text(HEADER.replace("(%)", "(V)")), 1, "the command is in V"),
    (text(HEADER.replace("(mm)", "(µm)")).encode("cp1252"), 1, "--encoding cp1252"),
    (text(rows=FALLING), None, "--command-range=100,-100"),
    ("# linkrig log, format 2\n" + text(), 1, "upgrade linkrig"),
    ("x" * 200_000, 1, "too long"),
]


@pytest.mark.parametrize(("content", "line", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_it_is_refused_with_the_way_out(read, content, line, message):
    with pytest.raises(InputError) as caught:
        read(content)
    assert message in caught.value.message and caught.value.line == line


@given(st.floats(-1e9, 1e9), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_a_number_is_read_with_any_marks(value, marks):
    cell = f"{value:,.4f}".translate(str.maketrans(".,", marks))
    assert number_and_unit(cell, decimal_mark([cell])) == (round(value, 4), "")


def test_a_comma_that_could_mean_either_is_not_guessed():
    with pytest.raises(ValueError, match="decimals or thousands"):
        number_and_unit("1,234", decimal_mark(["1,234", "12,500"]))


@given(st.lists(st.tuples(st.integers(0, 1900), st.integers(0, 9), st.text('09.,;:-e"\n#[ é²٣', max_size=4))))
def test_a_damaged_log_is_read_or_refused(read, edits):
    content = text()
    for place, length, insert in edits:
        content = content[:place] + insert + content[place + length :]
    try:
        recording = read(content)
    except InputError as error:
        assert error.file is not None
    else:
        assert (np.diff(recording.time) >= 0).all() and not np.isinf(table_of(recording)).any()
