"""Other tools' logs, in each layout, give the same named columns with their units and times."""

import datetime
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from asammdf import MDF, Signal
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from linkrig.common import text_files
from linkrig.common.errors import InputError
from linkrig.hil.logs import data_log
from linkrig.hil.logs.cells import clock_seconds, is_blank, number_and_unit
from linkrig.hil.logs.column_parser import NumberParser, times_of_day
from linkrig.hil.logs.reading import open_log

STEPS = np.arange(120)
TIME, VALVE, ROD = STEPS / 50, (STEPS - 30) / 4, np.round(421.004 + STEPS / 100, 3)
HEADER = "Time [s],Valve [%],Rod [mm]"


def table(header=HEADER, form="{t:.2f},{u:g},{x:.3f}"):
    rows = (form.format(t=t, ms=20 * n, u=u, x=x) for n, t, u, x in zip(STEPS, TIME, VALVE, ROD, strict=True))
    return "\n".join([header, *rows, ""] if header else [*rows, ""])


def lvm(x_columns, header, form, units="%\tmm\t"):
    segment = f"Channels\t2\t\t\nSamples\t60\t60\t\nY_Unit_Label\t{units}\nDelta_X\t0.02\t0.02\t\n"
    segment += f"***End_of_Header***\t\t\t\n{header}\tComment\n"
    rows = table("", form).splitlines(keepends=True)
    start = f"LabVIEW Measurement\t\nDecimal_Separator\t.\nX_Columns\t{x_columns}\nTime\t13:02:07.93\n\t\n"
    return "".join([start, segment, *rows[:60], "\t\n", segment, *rows[60:]])


TWINCAT = table(
    "Name\tScope\nStarttime of export\t134223661270000000\tMontag\t13:02:07.000\n\n"
    "Name\tValve\tName\tRod\t\nSampleTime[ms]\t20\tSampleTime[ms]\t20\t\nUnit\t% (None)\tUnit\tmm\t\n",
    "{ms}\t{u:g}\t{ms}\t{x:.3f}\t",
)
PUTTY = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.05.04 13:02:07 =~=~=~=~=~=~=~=~=~=~=~=\n"
SKETCH = "millis,valve_pct,rod_mm", "{ms},{u:g},{x:.3f}"
LAYOUTS = {
    "plain": table(),
    "a dotted date": table("Time,Valve [%],Rod [mm]", "04.05.2026 13:02:{t:06.3f},{u:.3f},{x:.3f}"),
    "a date column": table("Date;Time;Valve [%];Rod [mm]", "04.05.2026;13:02:{t:06.3f};{u:.3f};{x:.3f}"),
    "a time zone": table("Time,Valve [%],Rod [mm]", "2026-05-04 13:02:{t:06.3f} UTC,{u:g},{x:.3f}"),
    "an offset": table("When,Valve [%],Rod [mm]", "2026-05-04T13:02:{t:06.3f}+02:00,{u:g},{x:.3f}"),
    "a clock beside the seconds": table(f"Timestamp,{HEADER}", "13:02:07,{t:.2f},{u:g},{x:.3f}"),
    "a temperature called T": table("T [°C],t,Valve [%],Rod [mm]", "40,{t:.2f},{u:g},{x:.3f}"),
    "a loop time": table("t_s,loop_time_us,Valve [%],Rod [mm]", "{t:.2f},412,{u:g},{x:.3f}"),
    "an unnamed index": table(",Valve [%],Rod [mm]"),
    "columns of text": table(f"Kind,{HEADER},State", "DATA,{t:.2f},{u:g},{x:.3f},running"),
    "a time for each channel": table("t[s];Valve[%];t[s];Rod[mm]", "{t:g};{u:g};{t:g};{x:.3f}"),
    "names with spaces": table("Time [s]  Valve [%]  Rod [mm]  Oil temp", "{t:.2f} {u:g}   {x:.3f} 40"),
    "units in the cells": table("Time,Valve,Rod", "{t:.2f} s,{u:g}%,{x:.3f} mm"),
    "TwinCAT": TWINCAT.replace(".", ",") + "EOF\n",
    "LVM": lvm("One", "X_Value\tValve\tRod", "{t:f}\t{u:f}\t{x:f}"),
    "LVM with times": lvm("Multi", "X_Value\tValve\tX_Value\tRod", "{t:f}\t{u:f}\t{t:f}\t{x:f}", "%\t\tmm\t"),
    "LVM with none": lvm("No", "X_Value\tValve\tRod", "\t{u:f}\t{x:f}"),
    "PuTTY": PUTTY + "\0\udcff\udcf8\nbooting 1 of 2\n" + table(*SKETCH) + "2400,22.5,42",
    "Arduino's stamps": "".join(f"13:02:07.033 -> {line}\n" for line in table(*SKETCH).splitlines()),
    "only those stamps": table("13:01:59.000 -> valve_pct,rod_mm", "13:02:{t:06.3f} -> {u:g},{x:.3f}"),
    "Tera Term": "".join(f"[2026-05-04 13:02:07.033] {line}\n" for line in table(*SKETCH).splitlines()),
    "a plotter's labels": table("", "time_ms:{ms},valve_pct:{u:g}, rod_mm: {x:.3f}"),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("logs") / "log"


def read(path, content=None, **keys):
    if content is not None:
        path.write_bytes(content.replace("\n", "\r\n").encode(errors="surrogateescape"))
    log = open_log(path, **keys)
    return log, *log.read([log.find("valve"), log.find("rod")])


def assert_is_the_table(valve, rod):
    assert (valve.unit, rod.unit) == ("%", "mm")
    assert np.array([valve.values, rod.values]) == pytest.approx(np.array([VALVE, ROD]))
    assert np.array([valve.time, rod.time]) - valve.time[0] == pytest.approx(np.array([TIME, TIME]), abs=1e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("block", [150, 1 << 20])
def test_each_layout_gives_the_same_channels(path, monkeypatch, layout, block):
    monkeypatch.setattr(text_files, "_BLOCK", block)
    log, valve, rod = read(path, LAYOUTS[layout])
    assert_is_the_table(valve, rod)
    assert f"{ROD[70]:.3f}"[-3:] in LAYOUTS[layout].split("\n")[rod.lines[70] - 1]
    assert not any("left out" in note for note in log.notes)


@pytest.mark.parametrize("second", ["Time 2 [s]", "Time [s]", "Rod time [s]", "Time (Rod)"])
def test_a_channel_keeps_its_own_clock_and_length(path, second):
    rows = (f"{n / 50},{n}," + (f"{0.03 + n / 25},{n}" if n < 60 else ",") for n in STEPS)
    _, valve, rod = read(path, "\n".join([f"Time [s],Valve,{second},Rod", *rows, ""]))
    assert valve.time == pytest.approx(TIME) and rod.time == pytest.approx(0.03 + 2 * TIME[:60])


def test_what_is_assumed_of_the_time_is_said(path):
    assert read(path, table())[0].notes == []
    assert "read as seconds" in read(path, table("t,Valve,Rod"))[0].notes[0]
    assert "taken as the time" in read(path, LAYOUTS["an unnamed index"])[0].notes[0]
    assert "arrival" in read(path, LAYOUTS["only those stamps"])[0].notes[0]


def test_the_advice_for_a_log_without_a_time_works(path):
    with pytest.raises(InputError, match=r"--column time=HEADER.*--unit time=10ms"):
        read(path, table("Clock,Valve [%],Rod [mm]", SKETCH[1]))
    assert_is_the_table(*read(path, time="clock", time_unit="ms")[1:])
    assert_is_the_table(*read(path, time_unit="20ms")[1:])


@pytest.mark.parametrize(
    "damaged",
    ["1000,5,421.1020,5.25,421.514", "1000,421.504", "100,5,421.504", "1000,5,4\x7f1.504", "1~00,5,1"],
)
def test_a_row_damaged_on_a_serial_line_is_left_out_and_named(path, damaged):
    log, _, rod = read(path, PUTTY + table(*SKETCH).replace("1000,5,421.504", damaged))
    assert rod.values == pytest.approx(np.delete(ROD, 50))
    assert log.notes == ["Damaged rows were left out: line 53."]


@pytest.mark.parametrize(("time", "line"), [("0.00", 2), ("1.00", 52)])
def test_a_row_without_a_time_is_named(path, time, line):
    log, _, rod = read(path, table().replace(f"\n{time},", "\n#N/A,"))
    assert len(rod.values) == 119 and log.notes == [f"Damaged rows were left out: line {line}."]


def test_cells_in_several_units_are_brought_to_one(path):
    assert_is_the_table(*read(path, LAYOUTS["units in the cells"].replace("421.504 mm", "42.1504 cm"))[1:])
    with pytest.raises(InputError, match=r"log:52: this cell under 'Rod' is in 'bar'"):
        read(path, LAYOUTS["units in the cells"].replace("421.504 mm", "4 bar"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER + "\n", "0 rows of data"),
        (table(""), "no row names the columns"),
        (table("Time Valve Rod position", "{t} {u} {x}"), "no row names the columns"),
        ("".join(map(chr, range(1, 128))) * 9, "neither text nor"),
        ("PK\3\4" + table(), "spreadsheet file cannot be read"),
        ("TDSm" + table(), "TDMS file cannot be read|no channel with data"),
        (LAYOUTS["LVM with none"].replace("Delta_X", "Other"), "no Delta_X"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_log_is_refused(path, content, message):
    with pytest.raises(InputError, match=message):
        read(path, content)


def test_a_log_past_the_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(data_log, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100 rows"):
        read(path, table())


@given(st.lists(st.text("0129.,-+e_ %naif'", max_size=7), min_size=1, max_size=5), st.sampled_from(".,"))
def test_the_quick_way_reads_numbers_as_the_careful_one_does(cells, mark):
    parser = NumberParser(mark)
    values, units, failures = parser.parse(cells)
    for place, cell in enumerate(cells):
        if np.isfinite(values[place]):
            careful = number_and_unit(cell.strip().lstrip("'").strip(), mark)
            assert careful == (values[place], parser.units[units[place]])
        else:
            assert place in failures or is_blank(cell.strip("' +-%"))


@given(
    st.lists(st.datetimes(datetime.datetime(2026, 5, 4, 9, 58), datetime.datetime(2026, 5, 4, 10, 1))),
    st.sampled_from(
        ["{}", "{:%d.%m.%Y %H:%M:%S,%f} CET", "{0.hour}:{0:%M:%S}", "{:%M:%S.%f}", "{:%I:%M:%S %p}"]
    ),
)
def test_the_quick_way_reads_clocks_as_the_careful_one_does(moments, form):
    cells = [form.format(moment) for moment in sorted(moments)]
    times, failures = times_of_day([*cells, "", "noon"])
    assert times[:-2] == pytest.approx([clock_seconds(cell) for cell in cells], abs=1e-7)
    assert list(failures) == [len(cells) + 1]


@settings(max_examples=60)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.lists(st.tuples(st.integers(0, 600), st.integers(0, 40), st.text('09.,;\t:-e"\n#[ é', max_size=4))),
)
def test_a_damaged_log_is_read_or_refused(path, layout, edits):
    content = LAYOUTS[layout][:900]
    for place, length, insert in edits:
        content = content[:place] + insert + content[place + length :]
    try:
        _, *channels = read(path, content)
    except InputError as error:
        assert error.file is not None
    else:
        assert all((np.diff(it.time) >= 0).all() and not np.isinf(it.values).any() for it in channels)


def workbook(path, *sheets, percent=False):
    book = openpyxl.Workbook()
    book.active.append(["Measured by", "the night shift"])
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Run {number}")
        for row in rows:
            sheet.append(row)
        if percent:
            sheet["B9"].number_format = "0%"
    with path.open("wb") as file:
        book.save(file)


def test_a_workbook_with_titles_dates_and_percentages(path):
    start = datetime.datetime(2026, 5, 4, 23, 59, 59)
    rows = (
        [start + datetime.timedelta(seconds=t), u / 100, x] for t, u, x in zip(TIME, VALVE, ROD, strict=True)
    )
    workbook(path, [[], ["Boom test"], [], ["Time", "Valve (%)", "Rod\n(mm)"], *rows], percent=True)
    log, valve, rod = read(path)
    assert_is_the_table(valve, rod)
    assert (log.header_line, rod.lines[0]) == (4, 5) and "percentages" in log.notes[0]


def test_a_long_workbook_keeps_its_blanks_its_text_and_its_lines(path, monkeypatch):
    monkeypatch.setattr("linkrig.hil.logs.workbook._BLOCK_ROWS", 10)
    rows = [list(row) for row in zip(TIME, VALVE, ROD, strict=True)]
    rows[50][2], rows[80][2] = None, f"{ROD[80]} mm"
    workbook(path, [*[[]] * 18, HEADER.split(","), *rows])
    _, valve, rod = read(path)
    assert rod.lines.tolist() == (STEPS + 20).tolist() and np.isnan(rod.values[50])
    assert_is_the_table(valve, replace(rod, values=np.nan_to_num(rod.values, nan=ROD[50])))


def test_of_two_sheets_the_user_names_one(path):
    workbook(path, *([HEADER.split(","), *zip(TIME, VALVE, ROD + off, strict=True)] for off in (5, 0)))
    log = open_log(path)
    with pytest.raises(InputError, match=r"both 'Run 1/Rod \[mm\]' and 'Run 2/Rod \[mm\]'"):
        log.find("Rod")
    assert_is_the_table(*log.read([log.find("Run 2/Valve [%]"), log.find("run 2/rod [mm]")]))


def test_a_workbook_with_a_far_cell_does_not_fill_the_memory(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    with path.open("wb") as file:
        book.save(file)
    with pytest.raises(InputError, match="reaches to the cell XFD1000000"):
        open_log(path)


@pytest.mark.parametrize("time", ["waveform", "seconds", "stamps"])
def test_tdms_by_waveform_or_by_a_time_channel(path, time):
    start = np.datetime64("2026-05-04T13:02:07", "us")
    timing = {"wf_increment": 0.02, "wf_start_time": start} if time == "waveform" else {}
    channels = {"Valve": (VALVE, {"unit_string": "%", **timing}), "Rod [mm]": (ROD, timing)}
    if time != "waveform":
        channels["Time [ms]"] = (20 * STEPS if time == "seconds" else start + 20_000 * STEPS, {})
    with TdmsWriter(str(path)) as writer:
        writer.write_segment([ChannelObject("Run", name, *rest) for name, rest in channels.items()])
    assert_is_the_table(*read(path)[1:])


def test_mdf_gives_physical_values_at_each_groups_own_times(tmp_path):
    invalid = STEPS == 7
    with MDF(version="4.10") as mdf:
        mdf.append([Signal(STEPS, TIME, name="Valve", unit="%", conversion={"a": 0.25, "b": -7.5})])
        mdf.append([Signal(ROD, 2 * TIME + 0.5, name="Rod", unit="mm", invalidation_bits=invalid)])
        mdf.save(tmp_path / "log.mf4")
    _, valve, rod = read(tmp_path / "log.mf4")
    assert (valve.unit, rod.unit) == ("%", "mm") and valve.values == pytest.approx(VALVE)
    assert rod.time == pytest.approx(2 * TIME[~invalid] + 0.5) and rod.values == pytest.approx(ROD[~invalid])
    (tmp_path / "cut.mf4").write_bytes((tmp_path / "log.mf4").read_bytes()[:300])
    with pytest.raises(InputError, match=r"MDF file cannot be read|no channel with samples"):
        open_log(tmp_path / "cut.mf4")


@pytest.mark.parametrize(
    ("start", "module", "package"),
    [
        ("PK\3\4", "python_calamine", "python-calamine"),
        ("TDSm", "nptdms", "npTDMS"),
        ("MDF     ", "asammdf", "asammdf"),
    ],
)
def test_a_missing_extra_gives_its_install_command(path, monkeypatch, start, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {package}"):
        read(path, start)
