"""``linkrig analyze``."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linkrig.cli import options
from linkrig.cli.output import conclude, progress_display

if TYPE_CHECKING:
    from linkrig.mechanisms.analysis import Analysis


def command(
    model: options.ModelArgument,
    input: options.InputJoint = None,
    from_q: options.From = None,
    to_q: options.To = None,
    steps: options.Steps = 361,
    speed: options.Speed = None,
    gravity: options.Gravity = None,
    set_: options.Set = None,
    start: options.Start = None,
    loop: options.Loop = None,
    csv: options.Csv = None,
    cam: Annotated[
        list[Path] | None,
        typer.Option("--cam", metavar="FILE", help="Write the cam's surface as .csv or .dxf. Repeatable."),
    ] = None,
    out: options.OptionalOut = None,
    full: options.Full = False,
    as_json: options.Json = False,
) -> None:
    """Exact motion, drive effort and reactions over a range of the input."""
    from linkrig.mechanisms.cam_design.export import write_cam_surface
    from linkrig.mechanisms.cam_design.profile import cam_response
    from linkrig.mechanisms.catalog import CATALOG
    from linkrig.report.sections.analysis import analysis_section
    from linkrig.report.sections.cam import cam_sections
    from linkrig.report.sections.study import study_section
    from linkrig.workflows.linkages import analyze

    with progress_display():
        keywords = options.model_keywords(set_, start, loop, input, gravity)
        analysis = analyze(model, from_q=from_q, to_q=to_q, steps=steps, speed=speed, **keywords)
        sections = [analysis_section(analysis), *cam_sections(cam_response(analysis.motion))]
        data = _data(analysis)
        if model in CATALOG:
            study_speed = speed if input is None and analysis.speed else None
            study = CATALOG[model].study(keywords["parameters"], speed=study_speed)
            sections.append(study_section(study))
            data["design_figures"] = {name: figure.value for name, figure in study.design_figures.items()}
        files = [write_cam_surface(analysis.model, path) for path in cam or ()]
        files += [] if csv is None else [analysis.write_csv(csv)]
    title = f"Analysis of {analysis.model.name}"
    conclude(title, sections, data, out=out, as_json=as_json, files=files, details=True, full=full)


def _data(analysis: Analysis) -> dict[str, Any]:
    found = analysis.mobility
    return {
        "model": analysis.model.name,
        "input": analysis.motion.input,
        "from": analysis.input_q[0],
        "to": analysis.input_q[-1],
        "steps": len(analysis.motion),
        "speed": analysis.speed,
        "mobility": {**asdict(found), "redundant": found.redundant},
        "not_unique": analysis.reactions.not_unique,
        "singular_poses": analysis.motion.singular_poses,
        "limit_positions": [asdict(limit) for limit in analysis.limit_positions if limit],
        "dead_centres": [asdict(centre) for centre in analysis.dead_centres],
        "speed_jumps": [asdict(jump) for jump in analysis.speed_jumps],
        "summary": analysis.summary(),
        "notes": analysis.notes,
    }
