"""Open a log as any tool saved it. Its first bytes tell its format, whatever its name."""

from __future__ import annotations

from functools import partial

from linkrig.common.text_files import FilePath, first_bytes, text_blocks
from linkrig.hil.logs.data_log import MAX_BYTES, DataLog
from linkrig.hil.logs.mdf import MdfLog
from linkrig.hil.logs.tdms import TdmsLog
from linkrig.hil.logs.text_log import TextLog
from linkrig.hil.logs.workbook import Workbook


def open_log(
    path: FilePath, *, encoding: str | None = None, time: str | None = None, time_unit: str | None = None
) -> DataLog:
    """`time` is the time column's header, if it is not a usual one, and `time_unit` overrides its unit.

    For a log with no time, `time_unit` is the time from row to row, such as ``10 ms``.
    """
    start = first_bytes(path, max_bytes=MAX_BYTES)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Workbook(path, time, time_unit)
    if start.startswith(b"TDSm"):
        return TdmsLog(path, time, time_unit)
    if start.startswith((b"MDF     ", b"UnFinMF ")):
        return MdfLog(path)
    return TextLog(path, partial(text_blocks, path, encoding=encoding), time, time_unit)
