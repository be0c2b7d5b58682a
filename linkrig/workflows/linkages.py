"""Analysing and writing a linkage that is given by name, by file or as a model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from linkrig.common.text_files import FilePath
from linkrig.formats.loading import Settings, load_model
from linkrig.mechanisms import analysis
from linkrig.mechanisms.linkage.model import Model
from linkrig.mechanisms.solver.travel import Quantity
from linkrig.urdf import writer


def analyze(
    source: FilePath | Model,
    *,
    from_q: Quantity | None = None,
    to_q: Quantity | None = None,
    steps: int = analysis.DEFAULT_STEPS,
    speed: Quantity | None = None,
    parameters: Settings | None = None,
    start: Settings | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> analysis.Analysis:
    """Move the first input from `from_q` to `to_q` at `speed`, in `steps` poses with both ends included.

    The other keywords are those of `load_model`.
    """
    model = load_model(source, parameters=parameters, start=start, input=input, gravity=gravity, loops=loops)
    return analysis.analyze(model, from_q=from_q, to_q=to_q, steps=steps, speed=speed)


def write_urdf(
    source: FilePath | Model,
    out: FilePath,
    *,
    overwrite: bool = False,
    parameters: Settings | None = None,
    start: Settings | None = None,
    input: str | None = None,
    gravity: Sequence[Quantity] | None = None,
    loops: Iterable[tuple[str, str]] = (),
) -> Path:
    """Write ``<name>.urdf`` and its meshes into the folder `out`, and return its path.

    An edited file is replaced only with `overwrite`. The other keywords are those of `load_model`.
    """
    model = load_model(source, parameters=parameters, start=start, input=input, gravity=gravity, loops=loops)
    return writer.write_urdf(model, out, overwrite=overwrite)
