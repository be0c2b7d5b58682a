"""Reading a rig file."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from linkrig.common.errors import InputError
from linkrig.common.text_files import FilePath
from linkrig.common.toml_files import TomlFile
from linkrig.common.units import split_quantity, to_si
from linkrig.firmware_interface.board.section import BoardSection
from linkrig.firmware_interface.can_bus.section import CanSection
from linkrig.firmware_interface.reference.safety_section import SafetySection
from linkrig.firmware_interface.wire.text_codec import CodecSection
from linkrig.formats.loading import is_robot_file, load_model
from linkrig.hil.control.drive import describe_drive
from linkrig.hil.control.gains_file import read_gains, require_possible, written_gains
from linkrig.hil.control.law import Duty, LawGains
from linkrig.hil.control.settings import ControllerSection, ControllerSettings
from linkrig.hil.rig.rig import LEAST_RATE, MOST_RATE, BenchSection, Rig
from linkrig.hil.rig.safety_limits import safety_limits
from linkrig.hil.rig.wiring import wiring_of
from linkrig.hil.scenarios.suite import read_suite
from linkrig.mechanisms.linkage.model import Model
from linkrig.sim.hydraulics.building import build_machine
from linkrig.sim.hydraulics.sections import MachineSections

BUILT_IN = "chute"

_KEY_OF_FLAG = {
    "--loop": 'loops = [["FRAME", "FRAME"]]',
    "--input": "joint in [cylinder]",
    "--start": "the table [start]",
    "--set": "the table [parameters]",
}

RigSource: TypeAlias = FilePath | Rig | None


class _RigFile(MachineSections):
    name: str | None = None
    model: str
    gravity: tuple[float | str, float | str, float | str] | None = None
    loops: tuple[tuple[str, str], ...] = ()
    parameters: dict[str, float | str] | None = None
    start: dict[str, float | str] | None = None
    controller: ControllerSection = ControllerSection()
    gains: dict[str, Any] | None = None
    safety: SafetySection = SafetySection()
    codec: CodecSection = CodecSection()
    board: BoardSection | None = None
    can: CanSection | None = None
    bench: BenchSection = BenchSection()
    motion: dict[str, Any] | None = None
    limits: dict[str, Any] | None = None
    standard_scenarios: bool = True
    scenarios: dict[str, dict[str, Any]] | None = None


class LineSettings(NamedTuple):
    """The tables that say how to reach a rig's controller, and the `file` from which their paths start."""

    codec: CodecSection
    board: BoardSection | None
    can: CanSection | None
    bench: BenchSection
    file: str


def load_rig(
    source: RigSource = None, *, gains: FilePath | None = None, rate: float | str | None = None
) -> Rig:
    """The rig in a TOML file, or by default the built-in chute.

    `gains` is a file, such as `tune` writes, whose gains replace the rig's. `rate` (Hz) replaces its rate.
    """
    ticks = None if rate is None else _tick_rate(rate)
    if isinstance(source, Rig):
        rig = source
    else:
        file = _open(source)
        with file.placing_doubts():
            rig = _read(file, ticks)
        rig = replace(rig, doubts=tuple(file.doubts))
    if ticks not in (None, rig.rate):
        raise InputError(
            f"this rig was loaded at {rig.rate:g} Hz, and its gains and watchdog follow from that; "
            f"load it again with rate={ticks:g}"
        )
    if gains is None:
        return rig
    return replace(rig, gains=read_gains(gains, rig.gains, rig.controller, rig.machine))


def read_line_settings(source: RigSource, rate: float | str | None) -> LineSettings:
    """What it takes to call a rig's controller. Unlike `load_rig`, this needs no compiled code."""
    opened = source if isinstance(source, Rig) else _open(source)
    given = opened if isinstance(opened, Rig) else opened.validate(_RigFile)
    bench = given.bench if rate is None else given.bench.model_copy(update={"rate": _tick_rate(rate)})
    return LineSettings(codec=given.codec, board=given.board, can=given.can, bench=bench, file=opened.file)


def _open(source: FilePath | None) -> TomlFile:
    if source is None or (os.fspath(source) == BUILT_IN and not Path(BUILT_IN).is_file()):
        text = (files(__package__) / "rigs" / f"{BUILT_IN}.toml").read_text(encoding="utf-8")
        return TomlFile(text, "the built-in rig")
    advice = f'write one with linkrig init rig, and put model = "{Path(source).name}" in it'
    if is_robot_file(source):
        raise InputError(f"this is a model, not a rig; {advice}", source)
    file = TomlFile.read(source)
    if "model" not in file.data and file.data.keys() & {"points", "links"}:
        raise file.error(f"this is a model, not a rig; {advice}")
    return file


def _tick_rate(rate: float | str) -> float:
    ticks = to_si(rate, "Hz", "rate") if split_quantity(rate, "rate")[1] else to_si(rate, "", "rate")
    if not LEAST_RATE <= ticks <= MOST_RATE:
        raise InputError(f"a rate of {ticks:g} Hz is out of range; give {LEAST_RATE:g} to {MOST_RATE:g} Hz")
    return ticks


def _read(file: TomlFile, rate: float | None) -> Rig:
    given = file.validate(_RigFile)
    model = _model(file, given)
    with file.blaming():
        machine = build_machine(model, given)
    for key, table in (("codec", given.codec), ("board", given.board), ("can", given.can)):
        if table is not None:
            with file.blaming(key):
                table.require_output(machine.output_unit)
    bench = given.bench if rate is None else given.bench.model_copy(update={"rate": rate})
    with file.blaming("safety"):
        safety = safety_limits(given.safety, machine, describe_drive(machine), bench.rate)
    wiring = wiring_of(given.board, given.can)
    move, scenarios, groups, exploration = read_suite(
        file, machine, safety, 1 / bench.rate, wiring, standard=given.standard_scenarios
    )
    with file.blaming("controller"):
        controller = given.controller.settings(machine)
    rest = scenarios["slew"].limits.rest
    duty = Duty(machine, bench.rate, start=move.start, end=move.end, speed=move.rate, rest=rest)
    return Rig(
        name=given.name or Path(file.file).stem,
        machine=machine,
        move=move,
        controller=controller,
        gains=_gains(file, controller, duty),
        safety=safety,
        codec=given.codec,
        bench=bench,
        scenarios=scenarios,
        groups=groups,
        exploration=exploration,
        text=file.text,
        file=file.file,
        board=given.board,
        can=given.can,
    )


def _gains(file: TomlFile, controller: ControllerSettings, duty: Duty) -> LawGains:
    """Those that are left out are derived from the drive."""
    law, written = controller.law, written_gains(file, controller, duty.machine)
    derived = {} if written.keys() == law.declared.keys() else law.starting_gains(duty)._asdict()
    return require_possible(file, law.gains(**derived | written), duty.machine)


def _model(file: TomlFile, given: _RigFile) -> Model:
    """A model's file is looked for beside the rig's."""
    source: FilePath = given.model
    if Path(source).suffix:
        source = Path(file.file).parent / given.model.replace("\\", "/")
        if not source.is_file():
            raise file.error(
                f"there is no file {source}; give the model's path from this file's folder", "model"
            )
    try:
        return load_model(
            source,
            parameters=given.parameters,
            start=given.start,
            gravity=given.gravity,
            loops=given.loops,
            input=given.cylinder.joint if is_robot_file(source) else None,
        )
    except InputError as error:
        message = error.message + _in_place_of_flags(error.message)
        if error.line is not None:
            raise InputError(message, error.file, error.line) from None
        named = (
            (table, key)
            for table in ("parameters", "start")
            for key in getattr(given, table) or ()
            if key in error.message
        )
        raise file.error(message, *next(named, ("model",))) from None


def _in_place_of_flags(message: str) -> str:
    """A model's errors offer the flags of other commands, for which a rig has keys."""
    keys = [f"{flag} is {key}" for flag, key in _KEY_OF_FLAG.items() if flag in message]
    return f" (in a rig, {', and '.join(keys)})" if keys else ""
