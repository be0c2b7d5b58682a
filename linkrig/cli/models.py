"""From a command's flags to a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from linkrig.cli.options import assignments

if TYPE_CHECKING:
    from linkrig.mechanisms.model import Model


def model_keywords(
    set_: list[str] | None,
    start: list[str] | None,
    loop: list[str] | None,
    input: str | None = None,
    gravity: str | None = None,
) -> dict[str, Any]:
    """The keywords of `load_model` that the shared flags stand for."""
    return {
        "parameters": dict(assignments("--set", set_)),
        "start": dict(assignments("--start", start)),
        "loops": assignments("--loop", loop),
        "input": input,
        "gravity": None if gravity is None else gravity.split(","),
    }


def open_model(source: str, **keywords: Any) -> Model:
    from linkrig.loading import load_model

    return load_model(source, **keywords)
