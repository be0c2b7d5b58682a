"""Which of a log's columns are the command, the stroke and the pressures."""

from __future__ import annotations

import re
from collections.abc import Mapping

from linkrig.hil.logs.data_log import DataLog
from linkrig.hil.logs.headers import Column, name_key

_PRESSURE = "(?:p|press|pressure|druck|chamber)"
_NAMES = {
    "command": "u|(?:valve)?(?:command|cmd)|valve|valvesignal|ventil|ventilsollwert|sollwertventil|stellwert",
    "stroke": "s|x|(?:cylinder|cyl|rod|piston)?(?:stroke|position|pos|displacement|length)|hub|weg",
    "pressure_a": f"{_PRESSURE}+[a1]|a{_PRESSURE}",
    "pressure_b": f"{_PRESSURE}+[b2]|b{_PRESSURE}",
    "pressure_supply": f"{_PRESSURE}(?:s|p|supply|pump)|(?:supply|pump){_PRESSURE}?",
}
CHANNELS = ("time", *_NAMES)
REQUIRED = CHANNELS[1:-1]


def choose_columns(log: DataLog, headers: Mapping[str, str]) -> dict[str, Column]:
    """By channel. `headers` name the columns of those that are not to be recognised by their usual names."""
    found = {
        channel: [log.find(headers[channel])] if channel in headers else _recognised(channel, log)
        for channel in _NAMES
    }
    if missing := [channel for channel in REQUIRED if not found[channel]]:
        among = ", ".join(column.header[:30] for column in log.columns[:20])
        raise log.error(
            f"no column for {' or '.join(missing)} among {among}; "
            f"add {' '.join(f'--column {channel}=HEADER' for channel in missing)}"
        )
    for channel, columns in found.items():
        if len(columns) > 1:
            raise log.error(
                f"both '{columns[0].header}' and '{columns[1].header}' could be the {channel}; rename one, "
                f"or choose with --column {channel}=HEADER"
            )
    return {channel: columns[0] for channel, columns in found.items() if columns}


def _recognised(channel: str, log: DataLog) -> list[Column]:
    """Those with the channel's very name, if there are any."""
    exact = [column for column in log.columns if name_key(column.name) == name_key(channel)]
    return exact or [column for column in log.columns if re.fullmatch(_NAMES[channel], name_key(column.name))]
