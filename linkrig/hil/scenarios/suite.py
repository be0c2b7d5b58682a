"""All the scenarios of a rig, the standard ones and those of its file, and their groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from linkrig.common.toml_files import TomlFile
from linkrig.firmware_interface.wire.parameters import Safety
from linkrig.hil.scenarios.builder import ScenarioBuilder
from linkrig.hil.scenarios.exploration import EXPLORE, Exploration, run_template
from linkrig.hil.scenarios.faults import Wiring
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.hil.scenarios.scenario_file import read_limits, read_move, read_scenario
from linkrig.hil.scenarios.standard_controls import control_scenarios
from linkrig.hil.scenarios.standard_faults import fault_scenarios, optional_scenarios
from linkrig.hil.scenarios.standard_motion import motion_scenarios
from linkrig.hil.scenarios.working_move import WorkingMove, default_limits
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.sizing import size_drive

MAX_SCENARIOS = 1000

_GROUPS = ("motion", "faults", "all")
# A stored rig may have a scenario of its own under any name but these and those of the group motion.
_RESERVED = frozenset(
    (
        *(f"sensor-{kind}" for kind in ("stuck", "open", "shorted", "drifting", "noisy")),
        *(f"frames-{kind}" for kind in ("dropped", "corrupted", "delayed", "repeated", "split")),
        *(
            "pressure-sensor-open",
            "overpressure",
            "spool-stuck",
            "supply-lost",
            "hose-burst",
            "output-blocked",
        ),
        *("counters-wrap", "cable-pulled", "controller-reset", "stroke-limit", "wind-up"),
    )
)
# A table with one of these keys is a scenario by itself.
_DEFINING = frozenset(("like", "duration", "setpoints", "commands", "faults"))


class Suite(NamedTuple):
    """A rig's working `move`, its `scenarios` by name, and the names in each of its `groups`."""

    move: WorkingMove
    scenarios: dict[str, Scenario]
    groups: dict[str, tuple[str, ...]]
    exploration: Exploration


def read_suite(
    file: TomlFile, machine: Machine, safety: Safety, tick: float, wiring: Wiring, *, standard: bool
) -> Suite:
    """The groups hold the scenarios that the file names, and with `standard` all but the optional ones."""
    sizing = size_drive(machine)
    move = read_move(file, sizing, safety)
    limits = read_limits(file, machine, default_limits(sizing, move))
    build = ScenarioBuilder(sizing, move, limits, safety, tick, rules=limits)
    staged = build.for_faults()
    motion = {each.name: each for each in motion_scenarios(build)}
    faults = {each.name: each for each in (*control_scenarios(staged), *fault_scenarios(staged))}
    optional = {each.name: each for each in optional_scenarios(staged)}

    written = file.data.get("scenarios", {})
    if len(written) > MAX_SCENARIOS:
        raise file.error(f"there are over {MAX_SCENARIOS} scenarios; split the file", "scenarios")
    for name, table in written.items():
        if name in _GROUPS:
            raise file.error(f"'{name}' names a group of scenarios; choose another name", "scenarios", name)
        if (
            name.casefold() not in _RESERVED
            and table.keys() & _DEFINING
            and table.get("like") != name.casefold()
        ):
            _rename(faults, name.casefold())
            optional.pop(name.casefold(), None)
    scenarios = motion | faults | optional
    blank = build.visits("", "", move, duration=0.0)

    def read(name: str, template: Scenario) -> Scenario:
        known = scenarios | {template.name: template}
        return read_scenario(file, name, machine, safety, known, blank, wiring)

    template = run_template(staged, _explore_name(written))
    if template.name in written:
        template = replace(read(template.name, template), limits=template.limits)
    for name in written:
        if name != template.name:
            scenarios[name] = read(name, template)
    faults_as_written = tuple(scenarios[name] for name in faults)
    without = frozenset(written.get(template.name, {}).get("without", ()))
    in_all = standard and template.left_out is None
    exploration = Exploration(template, staged, faults_as_written, without, in_all)

    wanted = {*written, *motion, *faults} if standard else written
    grouped = [name for name, each in scenarios.items() if each.left_out is None and name in wanted]
    faulty = tuple(
        name for name in grouped if name in faults or (name not in motion and scenarios[name].has_events)
    )
    sound = tuple(name for name in grouped if name not in faulty)
    groups = dict(zip(_GROUPS, (sound, faulty, (*sound, *faulty)), strict=True))
    return Suite(move, scenarios, groups, exploration)


def _explore_name(written: Mapping[str, Mapping[str, object]]) -> str:
    """The name of the generated runs. They give way to a stored scenario that has the usual one."""
    for name, table in written.items():
        if name.casefold() == EXPLORE and table.keys() & (_DEFINING | {"controls"}):
            return f"standard-{EXPLORE}"
    return EXPLORE


def _rename(standard: dict[str, Scenario], name: str) -> None:
    """Give up a name that the rig uses for a scenario of its own, and keep the standard one in the suite."""
    if name in standard:
        standard[f"standard-{name}"] = replace(standard.pop(name), name=f"standard-{name}")
