"""How long computations report progress without knowing who shows it."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the fraction of the whole job that is complete."""


def silent(task: str, fraction: float) -> None:
    """Show nothing."""
