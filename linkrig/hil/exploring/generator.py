"""Chooses the steps of each generated run, steering towards what has not been reached."""

from __future__ import annotations

from collections import Counter
from random import Random

from linkrig.firmware_interface.wire.messages import Control
from linkrig.hil.exploring.aims import Aim, aims_of
from linkrig.hil.exploring.coverage import Coverage
from linkrig.hil.exploring.episodes import endure
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import (
    Move,
    Recipe,
    Restart,
    Script,
    Settle,
    Step,
    Strike,
    Switch,
    Wait,
    script_of,
)

# A run is this many working moves long, within these bounds (s). Twelve then try each family of aims.
_MOVES_IN_A_RUN = 22
_SHORTEST, _LONGEST = 150.0, 600.0
# The share of a run that is left for its last move.
_CLOSING_SHARE = 0.1
# One run in so many tests endurance, which takes about this long (s). Of each so many, these start parked.
_ENDURANCE_EVERY, _ENDURANCE_TIME = 12, 900.0
_PARKED_RUNS = (2, 8)


class Generator:
    """The same `seed`, told of the same coverage, gives the same runs."""

    def __init__(self, repertoire: Repertoire, seed: int):
        self._repertoire, self._random = repertoire, Random(seed)
        self._aims = list(aims_of(repertoire))
        self._attempts: Counter[Aim | str] = Counter()
        self._count = 0
        self.run_time = min(max(_MOVES_IN_A_RUN * repertoire.build.move.time, _SHORTEST), _LONGEST)

    def planned_time(self, runs: int) -> float:
        """About how long (s) so many runs take."""
        return runs * self.run_time + runs // _ENDURANCE_EVERY * _ENDURANCE_TIME

    def next_run(self, reached: Coverage) -> Recipe:
        """A run that begins and ends with the same move, and pursues one aim after another in between."""
        self._count += 1
        random, hasty = self._random, self._count % 2 == 1
        blank = Script(self._repertoire, 0.0, hasty)
        low, high = blank.span
        first = blank.rounded(random.uniform(low, high))
        towards = low if first - low > high - first else high
        second = first + random.uniform(0.2, 0.6) * (towards - first)

        start, opening = self._parked_start(first) or (first, ())
        script = script_of(self._repertoire, Recipe(blank.rounded(start), hasty, opening))
        script.add(Settle(), Move(second))
        # In half of the runs the clock wraps early, so that all else is also tried after that.
        if self._count // 2 % 2:
            script.add(*(Strike(it, 0.0) for it in self._repertoire.faults if it.kind == "counters-wrap"))
        script.add(Settle())
        if self._count % _ENDURANCE_EVERY == 0:
            endure(script, random)
        else:
            script = self._pursue_aims(script, reached)
        script.add(Restart(), Move(first), Settle(), Move(second), Settle())
        return script.recipe

    def _parked_start(self, goal: float) -> tuple[float, tuple[Step, ...]] | None:
        """Some runs start past a soft limit, and are stopped on their way back to the `goal`."""
        repertoire, random = self._repertoire, self._random
        stops = [it for it in (Control.STOP, Control.ENABLE) if it in repertoire.controls]
        if not repertoire.parked or self._count % _ENDURANCE_EVERY not in _PARKED_RUNS:
            return None
        steps: list[Step] = [Move(goal), Wait(random.uniform(0, 0.5))]
        for signal in random.sample(stops, len(stops)) if self._count > _PARKED_RUNS[0] else stops:
            steps += Switch(signal, signal == Control.STOP), Wait(1.0), Restart()
        return repertoire.parked[self._count // 8 % len(repertoire.parked)], tuple(steps)

    def _pursue_aims(self, script: Script, reached: Coverage) -> Script:
        until = (1 - _CLOSING_SHARE) * self.run_time
        open_aims = [aim for aim in self._aims if aim.hasty in (None, script.hasty)]
        while script.time < until and open_aims and not script.is_over:
            aim, before = self._most_wanted(open_aims, reached), script.recipe
            open_aims.remove(aim)
            aim.attempt(script, self._random)
            # An attempt that ends the run waits for a place near the end.
            if script.is_over and script.time < 0.7 * until:
                script = script_of(self._repertoire, before)
            else:
                self._attempts.update((aim, aim.family))
        return script

    def _most_wanted(self, aims: list[Aim], reached: Coverage) -> Aim:
        """An aim that has not been reached, from the family that has been tried least. Chance breaks ties."""

        def rank(aim: Aim) -> tuple[int, int, float]:
            tries = self._attempts[aim.family] + self._attempts[aim] + 2 * aim.is_reached(reached)
            # Half of the runs are hasty, so they go first to the aims that need them.
            return tries, aim.hasty is None, self._random.random()

        return min(aims, key=rank)
