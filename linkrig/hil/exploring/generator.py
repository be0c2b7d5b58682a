"""Chooses the steps of each generated run, steering towards what has not been reached."""

from __future__ import annotations

from collections import Counter
from random import Random

from linkrig.hil.exploring.aims import Aim, aims_of
from linkrig.hil.exploring.coverage import Coverage
from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import Move, Recipe, Restart, Script, Settle, Strike, script_of
from linkrig.hil.scenarios.scenario_file import MAX_EVENTS

# A run is this many working moves long, within these bounds (s).
_MOVES_IN_A_RUN = 15
_SHORTEST, _LONGEST = 100.0, 400.0
# The controls that the last steps of a run may need.
_CLOSING_EVENTS = 6


class Generator:
    """The same `seed`, told of the same coverage, gives the same runs."""

    def __init__(self, repertoire: Repertoire, seed: int):
        self._repertoire, self._random = repertoire, Random(seed)
        self._aims = list(aims_of(repertoire))
        self._attempts: Counter[Aim | str] = Counter()
        self._count = 0
        self.run_time = min(max(_MOVES_IN_A_RUN * repertoire.build.move.time, _SHORTEST), _LONGEST)

    def next_run(self, reached: Coverage) -> Recipe:
        """A run that begins and ends with the same move, and pursues one aim after another in between."""
        random, hasty = self._random, self._count % 2 == 0
        self._count += 1
        blank = Script(self._repertoire, 0.0, hasty)
        low, high = blank.span
        start = blank.rounded(random.uniform(low, high))
        towards = low if start - low > high - start else high
        end = start + random.uniform(0.2, 0.6) * (towards - start)

        script = script_of(self._repertoire, Recipe(start, hasty, (Settle(), Move(end))))
        # In half of the runs the clock wraps early, so that all else is also tried after that.
        if self._count // 2 % 2:
            script.add(*(Strike(it, 0.0) for it in self._repertoire.faults if it.kind == "counters-wrap"))
        script.add(Settle())
        closing_time = 1.5 * script.time
        open_aims = [aim for aim in self._aims if aim.hasty in (None, hasty)]
        while script.time < self.run_time - closing_time and open_aims:
            aim = self._most_wanted(open_aims, reached)
            open_aims.remove(aim)
            steps = tuple(script.steps)
            aim.attempt(script, random)
            is_late = script.time > 0.75 * self.run_time - closing_time
            # An attempt that ends the run, or is too long for a rig file, waits for another place.
            if (script.is_over and not is_late) or script.events > MAX_EVENTS - _CLOSING_EVENTS:
                script = script_of(self._repertoire, Recipe(start, hasty, steps))
                continue
            self._attempts.update((aim, aim.family))
            if script.is_over:
                break
        script.add(Restart(), Move(start), Settle(), Move(end), Settle())
        return Recipe(start, hasty, tuple(script.steps))

    def _most_wanted(self, aims: list[Aim], reached: Coverage) -> Aim:
        """An aim that has not been reached, from the family that has been tried least. Chance breaks ties."""

        def rank(aim: Aim) -> tuple[int, int, float]:
            tries = self._attempts[aim.family] + self._attempts[aim] + 2 * aim.is_reached(reached)
            # Half of the runs are hasty, so they go first to the aims that need them.
            return tries, aim.hasty is None, self._random.random()

        return min(aims, key=rank)
