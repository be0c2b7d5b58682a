"""How long computations report progress without knowing who shows it."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the fraction of the whole job that is complete."""


def silent(task: str, fraction: float) -> None:
    """Show nothing."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Progress for the stage that takes a job from the fraction `first` to `last`."""
    return lambda task, fraction: progress(task, first + fraction * (last - first))
