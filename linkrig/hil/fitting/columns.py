"""Which of a log's columns are the command, the position and the pressures."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from linkrig.common.errors import InputError
from linkrig.hil.logs.data_log import DataLog
from linkrig.hil.logs.headers import Column, name_key

_PRESSURE = "(?:p|press|pressure|druck|chamber)"
_NAMES = {
    "command": "u|(?:valve)?(?:command|cmd|duty|pwm)|valve|valvesignal|ventil|ventilsollwert|sollwertventil"
    "|stellwert",
    "command_retract": "(?:command|cmd|duty|pwm)retract|retract(?:command|cmd|duty|pwm)",
    "stroke": "s|x|(?:cylinder|cyl|rod|piston)?(?:stroke|position|pos|displacement|length)|hub|weg",
    "output": "(?:output|joint|steer|steering|wheel|boom|arm)?(?:angle|winkel)|theta|phi",
    "pressure_a": f"{_PRESSURE}+[a1]|a{_PRESSURE}",
    "pressure_b": f"{_PRESSURE}+[b2]|b{_PRESSURE}",
    "pressure_supply": f"{_PRESSURE}(?:s|p|supply|pump)|(?:supply|pump){_PRESSURE}?",
}
# Names that count only where no column has a likelier one.
_LAST_RESORTS = {
    "command": "(?:command|cmd|duty|pwm)extend|extend(?:command|cmd|duty|pwm)",
    "stroke": "d|disp",
}
_PRESSURE_UNITS = ("bar", "psi", "Pa", "kPa", "MPa")
CHANNELS = ("time", *_NAMES)
POSITIONS = ("stroke", "output")


def choose_columns(log: DataLog, headers: Mapping[str, str], output_joint: str) -> dict[str, Column]:
    """By channel, with only one of `POSITIONS`. `headers` name the columns that lack their usual names."""
    if all(channel in headers for channel in POSITIONS):
        raise InputError("the fit takes one position; give --column for stroke or for output, not both")
    named = {channel: log.find(header) for channel, header in headers.items() if channel != "time"}
    others = [column for column in log.columns if column not in named.values()]
    found = {
        channel: [named[channel]] if channel in named else _recognised(channel, others, output_joint)
        for channel in _NAMES
    }
    del found["stroke" if "output" in named or (found["output"] and not found["stroke"]) else "output"]
    if missing := [channel for channel in ("command", "stroke") if found.get(channel) == []]:
        among = ", ".join(column.header[:30] for column in log.columns[:20])
        raise log.error(
            f"no column for {' or '.join(missing)} among {among}; "
            f"add {' '.join(f'--column {channel}=HEADER' for channel in missing)}"
            + ", or --column output=HEADER for an angle"
            * ("stroke" in missing)
        )
    for channel, columns in found.items():
        if len(columns) > 1:
            raise log.error(
                f"both '{columns[0].header}' and '{columns[1].header}' could be the {channel}; rename one, "
                f"or choose with --column {channel}=HEADER"
            )
    return {channel: columns[0] for channel, columns in found.items() if columns}


def unused_pressures(log: DataLog, used: Mapping[str, Column]) -> Iterator[str]:
    """A note if a chamber's pressure was not found, though some column has a pressure's name or unit."""
    missing = [channel for channel in ("pressure_a", "pressure_b") if channel not in used]
    left = [
        each
        for each in log.columns
        if each not in used.values()
        and (each.unit in _PRESSURE_UNITS or re.search("(?i)press|druck", each.name))
    ]
    if missing and left:
        yield (
            f"Not used: {', '.join(repr(each.header) for each in left[:4])}. To use them, add "
            f"{' '.join(f'--column {channel}=HEADER' for channel in missing)}."
        )


def _recognised(channel: str, columns: list[Column], output_joint: str) -> list[Column]:
    """Those with the likeliest kind of name that any has. A PLC's path, as in MAIN.stroke, does not count."""
    own = re.escape(name_key(output_joint)) + "(?:angle)?" if channel == "output" else None
    for names in filter(None, (name_key(channel), _NAMES[channel], own, _LAST_RESORTS.get(channel))):
        if found := [column for column in columns if any(re.fullmatch(names, key) for key in _keys(column))]:
            return found
    return []


def _keys(column: Column) -> set[str]:
    return {name_key(column.name), name_key(re.split(r"[./\\](?=\w\w)", column.name)[-1])}
