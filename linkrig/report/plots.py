"""Figures as Plotly specifications, thinned and packed to keep the page small."""

from __future__ import annotations

import base64
import html
import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.figures import Figure, Marker, Panel, Series

MAX_POINTS = 2400

_COLOURS = ("#1f6fb5", "#e07b1a", "#2e9460", "#9b59b6", "#c8453b", "#1a9ba8", "#8c6d31", "#d2619d", "#59636e")
_MARKER_COLOURS = {"note": "#6b7480", "fault": "#c8453b", "state": "#2e7d8c"}
_LEGEND_CHARACTERS = 90  # that fit in one row above a panel; a longer legend goes beside it
_MOST_MARKERS = 60
_AXIS = {"gridcolor": "#e9ecf0", "zerolinecolor": "#cfd5dc", "linecolor": "#aab2bc", "automargin": True}


class ArrayPool:
    """Arrays as base64 text. Each is stored once, however many curves share it."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}

    def add(self, values: Floats) -> int:
        values = np.asarray(values, float)
        finite = values[np.isfinite(values)]
        # Single precision would show as steps in a small change on top of a large value.
        peak = np.abs(finite).max(initial=0.0)
        needs_double = len(finite) and (0 < np.ptp(finite) < 1e-3 * peak or peak > 1e30)
        kind = "f8" if needs_double else "f4"
        text = kind + base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()
        return self._indices.setdefault(text, len(self._indices))

    @property
    def packed(self) -> list[str]:
        return list(self._indices)


def thin(values: Floats, most: int = MAX_POINTS) -> Ints:
    """Indices that keep both ends, and the least and greatest value and any gap in each stretch."""
    if len(values) <= most:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / (most - 2))
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    gaps = np.isnan(stretches)
    starts = width * np.arange(len(stretches))
    kept = (
        starts + np.where(gaps, np.inf, stretches).argmin(axis=1),
        starts + np.where(gaps, -np.inf, stretches).argmax(axis=1),
        (starts + gaps.argmax(axis=1))[gaps.any(axis=1)],
        [0, len(values) - 1],
    )
    return np.unique(np.minimum(np.concatenate(kept), len(values) - 1))


def plot_height(figure: Figure) -> int:
    """In CSS pixels."""
    if figure.equal_axes:
        return 440
    return (
        320
        if len(figure.panels) == 1
        else 100 + (165 if len(figure.panels) < 5 else 135) * len(figure.panels)
    )


def plot_spec(figure: Figure, pool: ArrayPool) -> dict[str, Any]:
    """Traces whose ``x`` and ``y`` are indices into `pool`, and their layout."""
    labels = list(dict.fromkeys(series.label for panel in figure.panels for series in panel.series))
    count = len(figure.panels)
    last_axis = _axis_name(count - 1)
    layout: dict[str, Any] = {
        "height": plot_height(figure),
        "margin": {"l": 64, "r": 14, "t": 28 + 28 * bool(figure.markers), "b": 46},
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": "#2b333c"},
        "hovermode": "closest" if figure.equal_axes else "x unified",
        "hoversubplots": "axis",
        "bargap": 0.05,
        "barmode": "overlay",
        "xaxis": {
            **_AXIS,
            **_scale(figure.log_x, (series.x for panel in figure.panels for series in panel.series)),
            "title": {"text": _text(figure.x_label)},
            "anchor": last_axis,
        },
        "shapes": [],
        "annotations": [],
    }
    traces = []
    gap = 26 / layout["height"]
    for index, panel in enumerate(figure.panels):
        axis, suffix = _axis_name(index), _axis_name(index)[1:]
        top = 1 - index * (1 + gap) / count
        layout[f"yaxis{suffix}"] = {
            **_AXIS,
            **_scale(panel.log_y, (series.y for series in panel.series)),
            "title": {"text": _wrapped(panel.y_label, 24 if count > 1 else 44), "font": {"size": 11.5}},
            "domain": [max(0.0, top - (1 + gap) / count + gap), top],
            **_least_span(panel),
            **({"scaleanchor": "x"} if figure.equal_axes else {}),
        }
        # Each panel has its own legend above it, unless that would repeat the one before.
        names = [series.label for series in panel.series]
        repeated = index > 0 and names == [series.label for series in figure.panels[index - 1].series]
        listed = len(labels) > 1 and len(set(names)) > 1 and not repeated
        layout[f"legend{suffix}"] = {
            "orientation": "h", "x": 1, "xanchor": "right", "y": top, "yanchor": "bottom",
            "bgcolor": "rgba(0,0,0,0)", "font": {"size": 11},
        }  # fmt: skip
        if sum(len(name) + 8 for name in set(names)) > _LEGEND_CHARACTERS:
            layout[f"legend{suffix}"] |= {"orientation": "v", "x": 1.01, "xanchor": "left", "yanchor": "top"}
        for position, series in enumerate(panel.series):
            trace = _trace(series, _COLOURS[labels.index(series.label) % len(_COLOURS)], figure, pool)
            first = listed and bool(series.label) and names.index(series.label) == position
            traces.append({**trace, "yaxis": axis, "legend": f"legend{suffix}", "showlegend": first})
        _add_limits(layout, panel, axis)
    layout["showlegend"] = any(trace["showlegend"] for trace in traces)
    _add_markers(layout, figure.markers[:_MOST_MARKERS], figure)
    return {"traces": traces, "layout": layout, "follows": figure.follows_drawing}


def _axis_name(index: int) -> str:
    return f"y{index + 1}" if index else "y"


def _scale(logarithmic: bool, curves: Iterable[Floats]) -> dict[str, Any]:
    if logarithmic:
        return {"type": "log", "exponentformat": "power"}
    peak = max((np.fmax.reduce(np.abs(values), initial=0.0) for values in curves), default=0.0)
    return {"type": "linear", "exponentformat": "none" if 1e-3 < peak < 1e7 else "e", "minexponent": 2}


def _least_span(panel: Panel) -> dict[str, Any]:
    """Show a constant as a level line, and not as its magnified rounding error."""
    values = np.concatenate([[level for _, level in panel.limits], *(series.y for series in panel.series)])
    values = values[np.isfinite(values)]
    if panel.log_y or not len(values) or np.ptp(values) > 1e-9 * np.abs(values).max():
        return {}
    margin = 0.1 * abs(values[0]) or 1.0
    return {"range": [values[0] - margin, values[0] + margin]}


def _text(text: str) -> str:
    """Plotly reads a little HTML in every label."""
    return html.escape(text, quote=False)


def _wrapped(text: str, width: int) -> str:
    """A unit is never left alone on the last line."""
    lines = textwrap.wrap(text.replace(", ", ",\N{NO-BREAK SPACE}"), width)
    return "<br>".join(map(_text, lines))


def _trace(series: Series, colour: str, figure: Figure, pool: ArrayPool) -> dict[str, Any]:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    kept = np.union1d(thin(x, MAX_POINTS // 2), thin(y, MAX_POINTS // 2)) if figure.equal_axes else thin(y)
    trace = {
        "name": _text(series.label),
        "legendgroup": _text(series.label),
        "x": pool.add(x[kept]),
        "y": pool.add(y[kept]),
        "yhoverformat": ".5~g",
    }
    if series.style == "bars":
        return {**trace, "type": "bar", "marker": {"color": colour}, "opacity": 0.75}
    if series.style == "dots" or len(x) == 1:
        return {**trace, "mode": "markers", "marker": {"color": colour, "size": 7 if len(x) < 100 else 3.5}}
    line = {
        "color": colour,
        "width": 1.7,
        "dash": "5px,4px" if series.style == "dashed" else "solid",
        "shape": "hv" if series.style == "steps" else "linear",
        "simplify": False,
    }
    return {**trace, "mode": "lines", "line": line}


def _add_limits(layout: dict[str, Any], panel: Panel, axis: str) -> None:
    for name, level in panel.limits:
        if not math.isfinite(level) or (panel.log_y and level <= 0):
            continue
        line = {"color": "#c8453b", "width": 1, "dash": "dot"}
        place = {"xref": "paper", "yref": axis}
        layout["shapes"].append(
            {**place, "type": "line", "x0": 0, "x1": 1, "y0": level, "y1": level, "line": line}
        )
        height = math.log10(level) if panel.log_y else level
        layout["annotations"].append(
            {**place, **_note(name, "#c8453b"), "x": 0, "y": height, "xanchor": "left", "yanchor": "bottom"}
        )


def _add_markers(layout: dict[str, Any], markers: tuple[Marker, ...], figure: Figure) -> None:
    """Labels take turns on two rows, and one that would cover another is shown only on hover."""
    spans = [
        np.asarray(series.x, float) for panel in figure.panels for series in panel.series if len(series.x)
    ]
    ends = [end for x in spans for end in (np.nanmin(x), np.nanmax(x))] + [marker.x for marker in markers]
    low, high = min(ends, default=0.0), max(ends, default=1.0)
    free_from = [-math.inf, -math.inf]
    for marker in sorted(markers, key=lambda marker: marker.x):
        colour = _MARKER_COLOURS[marker.kind]
        shape = {"yref": "paper", "y0": 0, "y1": 1, "x0": marker.x, "layer": "below"}
        if marker.until is None:
            shape |= {"type": "line", "x1": marker.x, "line": {"color": colour, "width": 1, "dash": "dot"}}
        else:
            shape |= {
                "type": "rect",
                "x1": marker.until,
                "fillcolor": colour,
                "opacity": 0.1,
                "line": {"width": 0},
            }
        layout["shapes"].append(shape)

        width = (len(marker.label) + 1) * (high - low) / 100
        overhangs = marker.x + width > high
        left = marker.x - width * overhangs
        row = next((row for row, free in enumerate(free_from) if left >= free), None)
        if row is not None:
            free_from[row] = left + width
        layout["annotations"].append(
            {
                **_note("▾" if row is None else marker.label, colour),
                "hovertext": _text(marker.label),
                "x": math.log10(marker.x) if figure.log_x else marker.x,
                "xanchor": "center" if row is None else "right" if overhangs else "left",
                "yref": "paper", "y": 1, "yanchor": "bottom", "yshift": -14 if row is None else 26 + 13 * row,
            }
        )  # fmt: skip


def _note(text: str, colour: str) -> dict[str, Any]:
    return {"text": _text(text), "showarrow": False, "font": {"size": 10.5, "color": colour}}
