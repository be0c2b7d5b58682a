"""The keys of a rig file that fitted parameters change, and the machine that results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from linkrig.hil.fitting.parameters import Parameter
from linkrig.sim.hydraulics.machine import Machine
from linkrig.sim.hydraulics.valve_section import EDGE_DIRECTIONS, EDGES, MAX_CURVE_POINTS, Curve, Valve

CURVE_PARAMETERS = ("curve_bend", "curve_shoulder", "retract_bend")
EDGE_PARAMETERS = {"retract_gain": ("pb", "at"), "port_b_gain": ("pb", "bt")}

_KNOTS = np.array([0, 0.03, 0.08, 0.16, 0.28, 0.42, 0.6, 0.8, 1.0])  # of the travel that the log covers
_MOST_OVERLAP = 0.6  # that the key takes; a wider dead band is written as a curve
_LATEST_START = 0.899
_LEAST_REACH = 0.02  # of the travel past the overlap

Reach = tuple[float, float]
"""How far the log's commands move the spool, extending and retracting."""


def changed_keys(
    machine: Machine, values: Mapping[Parameter, float], reach: Reach
) -> dict[str, dict[str, Any]]:
    """By table, in SI: each parameter's own key, and those that keep in step with it."""
    tables: dict[str, dict[str, Any]] = defaultdict(dict)
    named = {parameter.name: float(value) for parameter, value in values.items()}
    for parameter, value in values.items():
        if parameter.name not in (*CURVE_PARAMETERS, *EDGE_PARAMETERS, "overlap"):
            tables[parameter.table][parameter.key] = float(value)
    cylinder = machine.cylinder
    if "friction" in named and cylinder.breakaway is not None:
        old, new = cylinder.friction, named["friction"]
        tables["cylinder"]["breakaway"] = cylinder.breakaway * new / old if old else cylinder.breakaway + new
    if valve := _edge_flows(machine.valve, named) | _laps_and_curves(machine.valve, named, reach):
        tables["valve"] |= valve
    return dict(tables)


def with_values(machine: Machine, values: Mapping[Parameter, float], reach: Reach) -> Machine:
    """The machine with parameters changed from their start."""
    tables = changed_keys(machine, values, reach)
    return replace(
        machine, **{name: getattr(machine, name).model_copy(update=keys) for name, keys in tables.items()}
    )


def _edge_flows(valve: Valve, values: Mapping[str, float]) -> dict[str, Any]:
    flows, size = {}, values.get("valve_gain", valve.rated_flow) / valve.rated_flow
    for edge in EDGES:
        own = getattr(valve, f"rated_flow_{edge}")
        factors = [
            values[name] for name, edges in EDGE_PARAMETERS.items() if edge in edges and name in values
        ]
        if factors or (own and "valve_gain" in values):
            flows[f"rated_flow_{edge}"] = (own or valve.rated_flow) * size * float(np.prod(factors))
    return flows


def _laps_and_curves(valve: Valve, values: Mapping[str, float], reach: Reach) -> dict[str, Any]:
    bent = any(name in values for name in CURVE_PARAMETERS)
    if not bent and "overlap" not in values:
        return {}
    shift = values.get("overlap", valve.threshold(1)) - valve.threshold(1)
    latest = _LATEST_START - abs(values.get("valve_offset", valve.offset))
    laps = {way: min(valve.threshold(way) + shift, latest) for way in (1, -1)}
    keys: dict[str, Any] = {"overlap": laps[1]} if "overlap" in values and laps[1] <= _MOST_OVERLAP else {}
    curves = {}
    both_ways = "curve_bend" in values or "curve_shoulder" in values
    if both_ways or valve.curve or laps[1] > _MOST_OVERLAP:
        curves[1] = "curve"
    if "retract_bend" in values or valve.curve_retract:
        curves[-1] = "curve_retract"
    for way, key in curves.items():
        bend = values.get("curve_bend", 1.0) * (values.get("retract_bend", 1.0) if way < 0 else 1.0)
        logged = reach[way < 0] if -1 in curves else max(reach)
        reshaped, shoulder = both_ways or (bent and way < 0), values.get("curve_shoulder", 0.0)
        keys[key] = _curve(valve, way, laps[way], bend, shoulder, reach=logged if reshaped else None)
    # A curve cannot start below zero, so an underlap must be given edge by edge.
    for edge, way, lap in zip(EDGES, EDGE_DIRECTIONS, valve.centred_overlaps, strict=True):
        if getattr(valve, f"overlap_{edge}") is not None or (
            laps[way] < 0 and (1 in curves or way in curves)
        ):
            keys[f"overlap_{edge}"] = min(max(lap + shift, -1.0), _MOST_OVERLAP)
    return keys


def _curve(valve: Valve, way: int, lap: float, bend: float, shoulder: float, reach: float | None) -> Curve:
    """The rig's curve from a new `lap`, times z^(bend − 1)·e^(shoulder·(z − 1)), with its end kept.

    z is the share of the travel that the log covers, which ends at `reach`. Beyond that it goes straight.
    """
    travel, opening = valve.shape(way)
    if reach is not None:
        covered, full = float(np.clip((reach - lap) / (1 - lap), _LEAST_REACH, 1.0)), opening[-1]
        covered = 1.0 if covered > 1 - _LEAST_REACH else covered
        knots = np.union1d(_KNOTS * covered, travel[travel < covered][: MAX_CURVE_POINTS - len(_KNOTS) - 1])
        knots = knots[np.diff(knots, append=2.0) > 3e-4]
        share = knots[1:] / covered
        shaped = np.interp(knots[1:], travel, opening) * share ** (bend - 1) * np.exp(shoulder * (share - 1))
        travel, opening = knots, np.maximum.accumulate(np.append(0.0, shaped))
        if covered < 1:
            slope = (opening[-1] - opening[-2]) / (travel[-1] - travel[-2])
            travel, opening = np.append(travel, 1.0), np.append(opening, opening[-1] + slope * (1 - covered))
        opening = opening * full / opening[-1]
    start = max(lap, 0.0)
    return tuple(zip((1 - (1 - start) * (1 - travel)).tolist(), opening.tolist(), strict=True))
