"""Properties of the generated runs and of shrinking, with nothing simulated."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from random import Random

import pytest

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.bench.part_faults import board_faults
from linkrig.hil.bench.search import DEFAULT_RUNS
from linkrig.hil.exploring.coverage import (
    SETPOINT,
    SITUATIONS,
    STEP_SIZES,
    TENTHS,
    WAYS,
    Coverage,
    possible_orders,
)
from linkrig.hil.exploring.generator import Generator
from linkrig.hil.exploring.repertoire import repertoire_of
from linkrig.hil.exploring.script import Move, Recipe, Strike, Switch, script_of
from linkrig.hil.exploring.shrinking import Shrinker
from linkrig.hil.rig.rig_file import load_rig
from tests.firmware_interface.board.programs import SKETCH
from tests.hil.benches import EXAMPLES, loaded, write_rig

ALL_SWITCHES = Control.ENABLE | Control.STOP | Control.RESET
BOARD = SKETCH / "rig.toml"


@cache
def repertoire(path):
    rig = loaded(path)
    return repertoire_of(
        rig.exploration,
        lambda scenario: rig.machine.sensors.has_pressure or "pressure" not in str(scenario.all_needs),
        controls=ALL_SWITCHES,
        own_faults=board_faults(rig, rig.board) if rig.board else (),
        obeys_rate=rig.board is None,
        reboot_time=1.0 if rig.board else None,
    )


def scenarios(path, seed, count=8):
    """Generated runs, and each again with a random third of its steps left out, as shrinking does."""
    generator, random = Generator(repertoire(path), seed), Random(seed)
    for index in range(count):
        whole = generator.next_run(Coverage())
        thinned = replace(whole, steps=tuple(step for step in whole.steps if random.random() > 1 / 3))
        for name, recipe in ((f"whole-{index}", whole), (f"thinned-{index}", thinned)):
            yield script_of(repertoire(path), recipe).scenario(name, "")


@pytest.mark.parametrize("path", [None, BOARD], ids=["chute", "board"])
@pytest.mark.parametrize("seed", range(2))
def test_every_run_can_be_written_as_a_table_and_read_back(path, seed, tmp_path):
    rig, made = loaded(path), list(scenarios(path, seed))
    base = rig.text.replace('"../boom_model.toml"', f"'{EXAMPLES / 'boom_model.toml'}'")
    read = load_rig(write_rig(tmp_path, "\n".join(map(rig.exploration.table, made)), base)).scenarios
    for scenario in made:
        again = read[scenario.name]
        assert (again.controls, again.limits, again.rules) == (
            scenario.controls,
            scenario.limits,
            scenario.rules,
        )
        for key in ("start", "duration", "rate", "acceleration", "stop_within"):
            assert getattr(again, key) == pytest.approx(getattr(scenario, key), rel=1e-12)
        assert sum(again.setpoints.points, ()) == pytest.approx(sum(scenario.setpoints.points, ()), rel=1e-12)
        for ours, theirs in zip(scenario.faults, again.faults, strict=True):
            assert theirs == (ours if ours.expect == "stop" else replace(ours, within=theirs.within))


@pytest.mark.parametrize("path", [None, BOARD], ids=["chute", "board"])
@pytest.mark.parametrize("seed", range(5))
def test_every_run_is_fair(path, seed):
    for scenario in scenarios(path, seed):
        switchings = [time for time, _ in scenario.controls]
        assert all(later - earlier > scenario.stop_within for earlier, later in pairwise(switchings))
        assert sum(fault.kind == "counters-wrap" for fault in scenario.faults) <= 1
        for fault in scenario.faults:
            if fault.expect == "stop":
                assert fault.at + fault.within < min(fault.until, scenario.duration)
            if fault.cuts_switches:
                assert not any(fault.at <= time <= fault.until + scenario.stop_within for time in switchings)


@pytest.mark.parametrize("path", [None, BOARD], ids=["chute", "board"])
def test_the_default_runs_try_every_family_of_aims(path):
    generator = Generator(repertoire(path), 0)
    for _ in range(DEFAULT_RUNS):
        generator.next_run(Coverage())
    assert [aim.family for aim in generator._aims if not generator._attempts[aim.family]] == []


def test_the_generator_turns_to_what_has_not_been_reached():
    def faults_staged(reached):
        generator = Generator(repertoire(None), 0)
        steps = [step for _ in range(4) for step in generator.next_run(reached).steps]
        return {step.fault.label for step in steps if isinstance(step, Strike) and step.seconds > 0}

    events = [SETPOINT, "stop", "disable", "reset", *(it.label for it in repertoire(None).faults)]
    missing = sorted(set(events[4:]) - faults_staged(Coverage()) - {"controller reset"})[0]
    all_but_one = Coverage(
        rested=frozenset(TENTHS),
        steps=frozenset((way, size) for way in WAYS for size in range(len(STEP_SIZES))),
        beyond=frozenset(WAYS),
        situations=frozenset((it, where) for it in events for where in SITUATIONS if it != missing),
        orders=frozenset(possible_orders(ALL_SWITCHES)),
    )
    assert missing in faults_staged(all_but_one)


@pytest.mark.parametrize("seed", range(5))
def test_shrinking_keeps_the_steps_that_matter_and_no_others(seed):
    steps = list(Generator(repertoire(None), seed).next_run(Coverage()).steps[:40])
    first, second = Move(2.0), Switch(Control.RESET | Control.STOP, True)
    places = sorted(Random(seed).sample(range(len(steps)), 2))
    steps[places[0]], steps[places[1]] = first, second

    def fails(recipe):
        return first in recipe.steps and second in recipe.steps

    shrunk = Shrinker(repertoire(None), fails, budget=1e6).shrink(Recipe(2.5, False, tuple(steps)), None)
    assert shrunk.steps == (first, second)


def test_shrinking_keeps_to_its_budget():
    recipe, spent = Generator(repertoire(None), 0).next_run(Coverage()), []

    def fails(candidate):
        spent.append(script_of(repertoire(None), candidate).time)
        return False

    assert Shrinker(repertoire(None), fails, budget=200).shrink(recipe, None) == recipe
    assert sum(spent[:-1]) < 200 <= sum(spent)
