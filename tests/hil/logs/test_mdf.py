import math
import sys

import numpy as np
import pytest
from asammdf import MDF

from linkrig.common.errors import InputError
from linkrig.hil.driving import drive
from linkrig.hil.logs.log_file import LogWriter
from linkrig.hil.logs.mdf import write_mdf

UNITS = {"time": "s", "stroke": "m", "command": ""}
ROWS = [(0.0, 0.412345678, 0.0), (0.01, math.nan, -0.5), (0.025, 0.5, 1.0)]


def logged(path, rows=ROWS, **facts):
    log = LogWriter(path, facts, UNITS)
    for row in rows:
        log.add(row)
    log.close()
    return path


def test_each_column_is_a_channel_with_its_unit_and_its_times(tmp_path):
    written = write_mdf(logged(tmp_path / "step 0.5.csv"))
    assert written == tmp_path / "step 0.5.mf4" and written.read_bytes().startswith(b"MDF     4.10")
    time, *columns = np.array(ROWS).T
    with MDF(written) as file:
        for name, values in zip(("stroke", "command"), columns, strict=True):
            channel = file.get(name)
            np.testing.assert_array_equal(channel.samples, values)
            np.testing.assert_array_equal(channel.timestamps, time)
            assert channel.unit == UNITS[name]


def test_the_facts_are_kept_and_stay_text(tmp_path):
    written = write_mdf(logged(tmp_path / "a.csv", rig="</TX> & Förder\x07band", seed=3, notes="one\ntwo"))
    with MDF(written) as file:
        lines = file.header.description.split("\n")
    assert lines == ["rig: </TX> & Förder band", "seed: 3", "notes: one", "notes: two"]


@pytest.mark.parametrize("rows", [[], ROWS])
def test_the_log_of_a_killed_run_is_converted(tmp_path, rows):
    log = logged(tmp_path / "a.csv", rows)
    log.write_text(log.read_text() + "0.03,0.4")
    with MDF(write_mdf(log)) as file:
        assert len(file.get("stroke")) == len(rows)


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "a.mf4").mkdir()
    with pytest.raises(InputError, match=r"a\.mf4: cannot write here"):
        write_mdf(logged(tmp_path / "a.csv"))


def test_a_missing_extra_is_reported_before_the_port_is_opened(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    with pytest.raises(InputError, match=r"MDF4 logs needs asammdf.*pip install asammdf"):
        drive(port=str(tmp_path / "no-port"), mdf=True, out=tmp_path)
