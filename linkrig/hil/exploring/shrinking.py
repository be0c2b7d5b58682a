"""Shrinks a run that fails to a short one that fails in the same way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from linkrig.hil.exploring.repertoire import Repertoire
from linkrig.hil.exploring.script import (
    Blindfold,
    Drift,
    Flicker,
    Jam,
    Move,
    Outage,
    Recipe,
    Script,
    Settle,
    Step,
    Switch,
    Wait,
    script_of,
)

# Seconds. With fewer, the last rest of a shrunk run might be over before it is due.
_AFTERWARDS = 1.0
_DISPENSABLE = ((Wait, Settle), (Jam, Blindfold, Flicker, Drift, Outage), (Settle,), (Switch,), (Move,))


class Shrinker:
    """`fails` runs a recipe, and says whether it breaks the rule that the first one broke.

    Each trial costs as much as it lasts, so the shortest candidates come first. Shrinking ends when the
    trials have taken `budget` seconds of simulated time.
    """

    def __init__(self, repertoire: Repertoire, fails: Callable[[Recipe], bool], budget: float):
        self._repertoire, self._fails, self._budget = repertoire, fails, budget
        self._tried: set[Recipe] = set()

    def shrink(self, recipe: Recipe, failed_at: float | None) -> Recipe:
        """The shortest failing run that was found, which may be the `recipe` itself."""
        recipe = self._shortest_ending(recipe, failed_at)
        # A failure that needs many events seldom needs the pauses and moves between them.
        for kinds in _DISPENSABLE:
            candidate = replace(recipe, steps=tuple(it for it in recipe.steps if not isinstance(it, kinds)))
            if candidate != recipe and self._still_fails(candidate):
                recipe = candidate
        # Leave out halves, then quarters and so on, as delta debugging does.
        size = len(recipe.steps) // 2
        while size and self._budget > 0:
            first = 0
            while first < len(recipe.steps):
                candidate = self._without(recipe, first, first + size)
                if self._still_fails(candidate):
                    recipe = candidate
                else:
                    first += size
            size //= 2
        return recipe

    def _shortest_ending(self, recipe: Recipe, failed_at: float | None) -> Recipe:
        """Most failures need only the last few steps before them."""
        cut = recipe if failed_at is None else self._cut_after(recipe, failed_at + _AFTERWARDS)
        count = 2
        while count < len(cut.steps):
            candidate = self._without(cut, 0, len(cut.steps) - count)
            if self._still_fails(candidate):
                return candidate
            count *= 2
        return cut if cut == recipe or self._still_fails(cut) else recipe

    def _cut_after(self, recipe: Recipe, time: float) -> Recipe:
        """The steps that begin before `time`. A wait that goes on past it ends there."""
        script = Script(self._repertoire, recipe.start, recipe.hasty)
        for step in recipe.steps:
            left = time - script.time
            if left <= 0:
                break
            script.add(step)
            if isinstance(step, Wait | Settle) and script.time > time:
                return replace(recipe, steps=(*script.steps[:-1], Wait(round(left, 2))))
        return replace(recipe, steps=tuple(script.steps))

    def _without(self, recipe: Recipe, first: int, last: int) -> Recipe:
        """A run that loses its first steps starts where they would have left the machine."""
        steps: tuple[Step, ...] = recipe.steps[:first] + recipe.steps[last:]
        start = recipe.start
        if first == 0:
            script = Script(self._repertoire, start, recipe.hasty)
            low, high = script.span
            for step in recipe.steps[:last]:
                if isinstance(step, Move):
                    start = script.rounded(min(max(step.to, low), high))
        return Recipe(start, recipe.hasty, steps)

    def _still_fails(self, recipe: Recipe) -> bool:
        if self._budget <= 0 or recipe in self._tried:
            return False
        self._tried.add(recipe)
        self._budget -= script_of(self._repertoire, recipe).time
        return self._fails(recipe)
