"""A bench's runs as report sections."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from linkrig.common.checks import Check
from linkrig.common.figures import Figure, Marker, Panel, Series, Table
from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.firmware_interface.wire.messages import State, fault_names, state_name
from linkrig.hil.bench.results import BenchResult, Run, StateChange
from linkrig.hil.bench.timing import Durations, Timing
from linkrig.hil.rig.rig import Rig
from linkrig.hil.scenarios.measures import motion_checks
from linkrig.hil.scenarios.scenario import Limits
from linkrig.hil.scenarios.scenario_table import signal_names
from linkrig.hil.scenarios.stops import stops_of
from linkrig.mechanisms.constraints.motion import ByName
from linkrig.mechanisms.solver.kinematics import kinematic_response
from linkrig.report.axes import label, number, shown, with_unit
from linkrig.report.document import Drawing, Section
from linkrig.report.sections.coverage import unreached_section
from linkrig.sim.hydraulics.machine import Machine

_TIME = "Time, s"
_FRAMES_PER_SECOND = 24
# The page plays any run in about ten seconds.
_MOST_FRAMES = 240
_OUTLINE_POINTS = 600
_PLANTS = {"pybullet": "PyBullet", "compiled": "compiled"}
_CLOCKS = {"lockstep": "lockstep", "realtime": "real time"}


def bench_sections(result: BenchResult, *, strict: bool = False) -> list[Section]:
    """Sections on what was benched and what was never reached, and one for each run.

    With `strict`, a skip fails a check.
    """
    checks = (_skip_check(result),) if strict else ()
    skipped, advice = tuple(result.skipped.items()), tuple(_advice(result))
    setup = replace(_setup_section(result), checks=checks, skipped=skipped, advice=advice)
    if result.found:
        setup = replace(setup, listing=(result.how_to_repeat, result.found))
    unreached = [unreached_section(result.coverage)] if result.coverage else []
    return [setup, *unreached, *(_run_section(run, result.rig) for run in result.runs)]


def _advice(result: BenchResult) -> Iterator[str]:
    """For a controller under test. A simulation's advice is on the drive, and comes with its sizing."""
    if result.setup.port == LocalPort.name or result.no_verdict:
        return
    asked = {*result.skipped, *(run.scenario.name for run in result.runs)}
    if any(not check.passed and not check.advice and check.time is not None for check in result.checks):
        yield (
            "Run linkrig simulate on the same rig and scenarios. If the reference controller fails too, "
            "look at the drive and the limits; otherwise at your controller and its gains."
        )
    elif result.passed and (left := set(result.rig.groups["all"]) - asked):
        yield f"Try the other {len(left)} scenarios, and the generated runs: add --scenario all."


def _skip_check(result: BenchResult) -> Check:
    return Check(
        "scenarios skipped",
        len(result.skipped),
        0,
        note="With --strict, every scenario that is asked for must be run.",
        advice="Supply what each skipped scenario needs, or give it leave_out = true under [scenarios.NAME].",
    )


def _run_section(run: Run, rig: Rig) -> Section:
    machine, trace = rig.machine, run.trace
    notes = (f"No verdict: {run.no_verdict}.",) if run.no_verdict else run.notes
    section = Section(
        run.scenario.name, run.scenario.description, checks=run.checks, notes=notes, folded=True
    )
    if len(trace["time"]) < 2:
        return section
    if run.scenario.is_generated and run.passed:
        # These runs are long and many, and in full they would double the size of the page.
        return replace(section, figures=(_outline(run, machine),))
    return replace(
        section,
        facts=tuple(_facts(run, machine)),
        drawing=stroke_drawing(machine, trace["time"], trace["true_stroke"]),
        figures=(
            _history(run, rig),
            *([timing_figure(run.timing, 1 / rig.rate)] if run.timing else []),
            *([_waits_figure(run.waits)] if run.waits and run.waits.count else []),
        ),
        tables=(timing_table(run.timing),) if run.timing else (),
    )


def _facts(run: Run, machine: Machine) -> Iterator[tuple[str, str]]:
    if run.no_verdict:
        for check in motion_checks(run.measures, run.scenario.limits, machine.output_unit):
            yield check.name, with_unit(number(check.value), check.unit)
    if tripped := run.first_fault:
        yield (
            "Fault reported",
            f"{', '.join(fault_names(tripped.faults)) or 'no flag'} at {tripped.time:.2f} s",
        )
    if any(errors := run.link_errors):
        yield "Replies", f"{errors.damaged} unreadable, {errors.stale} repeated or out of order"


def stroke_drawing(machine: Machine, time: np.ndarray, stroke: np.ndarray) -> Drawing:
    """The machine at each `stroke` (m), scrubbed along `time` (s)."""
    frames = np.linspace(time[0], time[-1], min(int(_FRAMES_PER_SECOND * np.ptp(time)) + 2, _MOST_FRAMES))
    strokes = np.clip(np.interp(frames, time, stroke), *machine.stroke)
    motion = kinematic_response(machine.model, strokes, input=machine.joint)
    return Drawing(machine.model, _TIME, frames, motion.poses(), label=machine.model.name)


def state_markers(changes: Iterable[StateChange]) -> Iterator[Marker]:
    for change in changes:
        if change.time or change.state != State.ACTIVE:
            flags = ", ".join(fault_names(change.faults))
            yield Marker(
                ": ".join(filter(None, (state_name(change.state), flags))), change.time, kind="state"
            )


def timing_table(timing: Timing) -> Table:
    rows = {"Lateness of ticks": timing.lateness.summary()}
    rows |= {"Round trip": timing.round_trip.summary()} if timing.round_trip.count else {}
    return Table(
        "Timing, ms",
        ("", "Median", "90 %", "99 %", "99.9 %", "Longest"),
        tuple((name, *(number(1e3 * time) for time in row.values())) for name, row in rows.items()),
        f"Of {timing.lateness.count} ticks, the bench was late with {timing.late_ticks} "
        f"and the controller with {timing.late_replies}.",
    )


def timing_figure(timing: Timing, tick: float) -> Figure:
    """Histograms over two ticks of `tick` seconds."""
    panels: tuple[Panel, ...] = (
        _histogram("Round trip", timing.round_trip, 2 * tick),
        _histogram("Lateness", timing.lateness, 2 * tick),
    )
    caption = (
        "Lateness is the bench's own. The round trip includes the wire time and the bench's waking up; "
        "a reply counts as late only if the bench looked for it in vain. "
        "The last bar also holds all longer times."
    )
    markers: tuple[Marker, ...] = (
        Marker("", 0.0),
        Marker("a tick is late", 500 * tick),
        Marker("a reply is late", 1e3 * (tick + timing.grace), 2e3 * tick, "fault"),
    )
    if not timing.round_trip.count:  # a controller that runs free answers no tick
        panels, caption, markers = panels[1:], "Lateness is the bench's own.", markers[:2]
    return Figure("timing", "Timing", "Duration, ms", panels, caption, markers)


def _waits_figure(waits: Durations) -> Figure:
    median, most, longest = (number(1e3 * waits.percentile(percent), 2) for percent in (50, 99, 100))
    caption = (
        f"Half of the replies took up to {median} ms, 99 % up to {most} ms and the slowest {longest} ms. "
        "The last bar also holds all longer times. Lockstep waits for each reply, so none is judged."
    )
    panel = _histogram("Round trip", waits, 1.5 * waits.percentile(99))
    return Figure("timing", "Timing", "Duration, ms", (panel,), caption)


def _histogram(name: str, durations: Durations, span: float) -> Panel:
    centres, counts = durations.histogram(span)
    bars = Series(name.lower(), 1e3 * centres, np.where(counts > 0, counts, np.nan), "bars")
    return Panel(f"{name}, count", (bars,), log_y=True)


def _setup_section(result: BenchResult) -> Section:
    setup = result.setup
    facts = {
        "Controller": setup.firmware,
        "Port": setup.port if setup.baud is None else f"{setup.port} at {setup.baud} baud",
        "Plant": f"{_PLANTS[setup.plant]}, seed {setup.seed}",
        "Clock": f"{_CLOCKS[setup.clock]} at {setup.rate:g} Hz",
        "Uploaded and read back": ", ".join(setup.uploaded) or "nothing",
    }
    facts["Setpoint"] = "the ideal trajectory" if setup.setpoint == "trajectory" else "each target, as a step"
    if result.coverage:
        facts |= result.coverage.facts()
    return Section(f"Rig {result.rig.name}", facts=tuple(facts.items()), notes=result.notes)


def _outline(run: Run, machine: Machine) -> Figure:
    rows = np.unique(np.linspace(0, len(run.trace["time"]) - 1, _OUTLINE_POINTS).astype(int))
    names = ["time", "true_output"]
    outline = ByName(names, np.array([run.trace[name][rows] for name in names]))
    panel = output_panel(outline, machine, {"true": "true_output"})
    return Figure(
        "run", "The run", _TIME, (panel,), "The run's log has the valve, the pressures and the rest."
    )


def _history(run: Run, rig: Rig) -> Figure:
    scenario, trace, machine = run.scenario, run.trace, rig.machine
    end, controlled = float(trace["time"][-1]), scenario.commands is None
    positions = {"true": "true_output"} | ({"ideal": "ideal", "setpoint": "setpoint"} if controlled else {})
    pressures = {"A": "true_pressure_a", "B": "true_pressure_b"}
    if machine.sensors.has_pressure:  # only the supply's reading is logged, and without a sensor that is zero
        pressures["supply"] = "pressure_supply"
    for fault in scenario.faults:
        if fault.channel == "stroke":
            positions["measured"] = "output"
        elif fault.channel:
            pressures["measured"] = fault.channel
    # A machine that has rightly stopped falls ever further behind, which would dwarf the error before.
    error = trace["error"].copy()
    for stop in stops_of(scenario, 1 / rig.rate):
        error[(trace["time"] > stop.at) & (trace["time"] < stop.resumed)] = np.nan
    judged = ByName(["time", "error"], np.array([trace["time"], error]))
    panels = (
        output_panel(trace, machine, positions),
        *([error_panel(judged, machine, "true − ideal", scenario.limits)] if controlled else []),
        *drive_panels(
            trace, machine, {"command": "command", "spool": "true_spool"}, pressures, scenario.limits
        ),
    )
    faults = (
        Marker(fault.label, fault.at, _marked_until(fault.kind, fault.until, end), "fault")
        for fault in scenario.faults
        if fault.at <= end
    )
    controls = (Marker(signal_names(word), time) for time, word in scenario.controls if time <= end)
    markers = (*faults, *controls, *state_markers(run.changes))
    # A plot shows only its first few markers, and a generated run has far more.
    failed_at = [check.time for check in run.checks if not check.passed and check.time is not None]
    if scenario.is_generated and failed_at:
        markers = tuple(sorted(markers, key=lambda marker: abs(marker.x - min(failed_at))))
    return Figure("run", "The run", _TIME, panels, markers=markers, follows_drawing=True)


def _marked_until(kind: str, until: float | None, end: float) -> float | None:
    return None if kind in ("controller-reset", "counters-wrap") else min(until or end, end)


def output_panel(trace: ByName, machine: Machine, curves: dict[str, str]) -> Panel:
    """Here and below, `curves` gives each label's column."""
    unit = machine.output_unit
    return _panel(trace, f"{machine.output} {'angle' if unit == 'rad' else 'position'}", unit, curves)


def error_panel(trace: ByName, machine: Machine, text: str, limits: Limits) -> Panel:
    band = () if limits.tracking is None else (("limit", limits.tracking), ("", -limits.tracking))
    return _panel(trace, "Error", machine.output_unit, {text: "error"}, band)


def drive_panels(
    trace: ByName, machine: Machine, valve: dict[str, str], pressures: dict[str, str], limits: Limits
) -> Iterator[Panel]:
    most = () if limits.pressure is None else (("limit", limits.pressure),)
    force = trace[pressures["A"]] * machine.area_a - trace[pressures["B"]] * machine.area_b
    oil = Series("from the pressures", trace["time"], force / 1e3)
    yield Panel("Valve, %", _series(trace, valve, 100))
    yield _panel(trace, "Pressure", "Pa", pressures, most)
    yield _panel(trace, "Gear ratio", f"{machine.output_unit}/m", {"gear ratio": "gear_ratio"})
    yield Panel("Force on the rod, kN", (*_series(trace, {"computed load": "load"}, 1e-3), oil))


def _panel(
    trace: ByName, name: str, unit: str, curves: dict[str, str], limits: tuple[tuple[str, float], ...] = ()
) -> Panel:
    factor = shown(unit)[1]
    lines = tuple((text, value * factor) for text, value in limits)
    return Panel(label(name, unit), _series(trace, curves, factor), lines)


def _series(trace: ByName, curves: dict[str, str], factor: float) -> tuple[Series, ...]:
    return tuple(
        Series(
            text,
            trace["time"],
            trace[column] * factor,
            "dashed" if column in ("ideal", "setpoint") else "line",
        )
        for text, column in curves.items()
    )
