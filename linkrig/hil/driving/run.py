"""`drive`: brief the operator, move the rig if armed, stop it whatever happens, and judge the run."""

from __future__ import annotations

import gc
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from signal import Signals

from linkrig.common.checks import Check
from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.common.units import show
from linkrig.firmware_interface.host.frame_link import FrameLink
from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.host.ports import Port, SerialPort, require_baud
from linkrig.firmware_interface.host.signals import noting_signals
from linkrig.firmware_interface.wire.codec import FrameCodec
from linkrig.hil.bench.results import Snapshot, Watcher
from linkrig.hil.bench.runner import rig_facts
from linkrig.hil.driving.guard import reported_fault
from linkrig.hil.driving.record import Record
from linkrig.hil.driving.rehearsal import REHEARSAL, rehearsal_controller
from linkrig.hil.driving.results import DriveInterrupted, DriveResult
from linkrig.hil.driving.route import Task
from linkrig.hil.driving.session import Halt, Session
from linkrig.hil.driving.stream import Report
from linkrig.hil.logs.mdf import require_mdf, write_mdf
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.hil.rig.safety_limits import describe_circuit
from linkrig.hil.scenarios.measures import motion_checks
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.mechanisms.solver.travel import Quantity
from linkrig.sim.hydraulics.nominal import NominalModel

_FLUSH = 0.1  # s
# Few enough reports to be logged within one tick at 1 kHz.
_BATCH = 10
_UNCONFIRMED = "THE CONTROLLER DID NOT CONFIRM THE STOP. If the machine still moves, use its emergency stop"
_RESTARTED = (
    "The controller has restarted since it was last used, as some boards do whenever their port is opened. "
    "It has forgotten any fault that it held, so be sure that the cause of the last stop is mended."
)


def drive(
    rig: RigSource = None,
    *,
    port: str | Port,
    arm: bool | Callable[[str], bool] = False,
    scenario: str | Scenario | None = None,
    to: Quantity | Sequence[Quantity] | None = None,
    speed: Quantity | None = None,
    reset: bool = False,
    gains: FilePath | None = None,
    rate: float | str | None = None,
    baud: int | None = None,
    out: FilePath = "linkrig-out",
    mdf: bool = False,
    progress: Progress = silent,
    watch: Watcher | None = None,
) -> DriveResult:
    """Move a real cylinder through the controller on `port`, and log its readings into ``logs`` in `out`.

    This is no safety function, and has never run on physical hardware. The port ``rehearsal`` starts the
    reference controller on a simulated machine.

    Nothing moves unless `arm` is True, or is a function that is shown what would happen and returns True.
    The output then goes `to` each position in turn or else through `scenario` (by default slew), no faster
    than `speed`. `reset` first clears a fault that the controller holds.

    However the run ends, a stop is sent; `watch` may end it by raising. A signal such as Ctrl-C then raises
    `DriveInterrupted`. A rig that is unfit to start raises `NoVerdictError`.
    """
    loaded = load_rig(rig, gains=gains, rate=rate)
    if arm is not False and loaded.doubtful_safety:
        raise InputError(loaded.doubtful_safety)
    task = Task(loaded, scenario, to, speed)
    if port != REHEARSAL and loaded.codec.kind != "frames":
        raise InputError("a real rig needs linkrig's own protocol; take the [codec] out", loaded.file)
    baud = loaded.bench.baud if baud is None else baud
    require_baud(FrameCodec.real_rig_exchange_size, loaded.rate, baud)
    if mdf:
        require_mdf()

    progress("Connecting to the controller", 0.0)
    with ExitStack() as stack:
        if rehearsing := port == REHEARSAL:
            factory = partial(rehearsal_controller, loaded.machine, 1 / loaded.rate)
            port = stack.enter_context(launch_controller(factory))
        link = stack.enter_context(FrameLink(SerialPort(port, baud) if isinstance(port, str) else port))
        run = _Run(loaded, task, link, baud, progress, watch)
        briefing = run.look(reset)
        if run.found_restarted and not rehearsing:
            briefing += f"\n{_RESTARTED}"
        # Text such as "no" is true to Python, and must not start a machine.
        armed = (arm(briefing) if callable(arm) else arm) is True
        signals = stack.enter_context(noting_signals())
        # A garbage collection of all that is loaded takes longer than the watchdog allows.
        gc.freeze()
        stack.callback(gc.unfreeze)
        result = run.perform(armed, out, signals)
    if mdf:
        result = replace(result, mdf=write_mdf(result.log))
    if signals:
        raise DriveInterrupted(result, signals[0])
    return result


class _Run:
    """`look`, then `perform`. Each has its own session, since the operator may take any time between."""

    _session: Session
    _record: Record

    def __init__(
        self, rig: Rig, task: Task, link: FrameLink, baud: int, progress: Progress, watch: Watcher | None
    ):
        self._rig, self._task, self._link, self._baud = rig, task, link, baud
        self._progress, self._watch = progress, watch
        self._nominal, self._unit = NominalModel(rig.machine), rig.machine.output_unit
        self._seen = self._duration = self._flushed = 0.0
        self._halted: str | None = None
        self._no_verdict: str | None = None
        self._confirmed = self.found_restarted = False

    def look(self, reset: bool) -> str:
        """Read the sensors, and say where the rig stands and what it would do."""
        session = self._session = Session(self._rig, self._link, self._nominal, self._task.scenario)
        self.found_restarted = session.found_restarted
        try:
            if reset:
                session.reset_fault()
            self._seen = session.standstill()
        finally:
            session.stop()
        here = self._nominal.at(self._seen)[0]
        route = self._task.route(here)
        # Compiled code loads at its first call, which must not come between a reading and the start.
        next(route.aims(1 / self._rig.rate))
        self._duration = route.duration
        assert session.stream.latest is not None
        a, b, supply = (f"{pressure / 1e5:.1f}" for pressure in session.stream.latest.sample[3:6])
        pressures = f" A is at {a}, B at {b} and the supply at {supply} bar."
        lines = (
            f"Controller: {session.identity.name}, on {self._link.port.name}.",
            f"'{self._rig.machine.output}' stands at {show(here, self._unit)}, with a stroke of "
            f"{show(self._seen, 'm')}.{pressures if self._rig.machine.sensors.has_pressure else ''}",
            route.describe(self._unit),
            *self._cautions(),
        )
        return "\n".join(lines)

    def perform(self, armed: bool, out: FilePath, signals: list[Signals]) -> DriveResult:
        session = self._session = Session(self._rig, self._link, self._nominal, self._task.scenario)
        record = self._record = Record(out, self._facts(armed), self._unit, self._task.scenario.limits)

        def keep_up() -> None:
            if signals:
                raise NoVerdictError(f"the run was stopped by {_signal_name(signals[0])}")
            self._keep_up()

        with closing(record.log):
            session.each_tick = keep_up
            self._move_and_stop(armed)
            session.each_tick = self._keep_up
            travel = self._travel_after_stop() if session.enabled and self._confirmed else None
            self._flush()
            result = self._result(travel)
            verdict = "passed" if result.passed else ": ".join(filter(None, ("failed", result.halted)))
            record.log.note("result", f"no verdict: {result.no_verdict}" if result.no_verdict else verdict)
        return result

    def _move_and_stop(self, armed: bool) -> None:
        try:
            try:
                self._move(armed)
            finally:
                self._confirmed = self._session.stop()
        except Halt as halt:
            self._halted = str(halt)
        except NoVerdictError as error:
            self._no_verdict = str(error)
        except BaseException as error:
            with suppress(InputError):
                self._flush()
                self._record.log.note("result", f"no verdict: {error!r}")
            if self._session.enabled and not self._confirmed:
                raise NoVerdictError(f"{_UNCONFIRMED}. The run ended in {error!r}") from error
            raise

    def _move(self, armed: bool) -> None:
        stroke = self._session.standstill()
        if not armed:
            raise NoVerdictError(
                "nothing was moved, because the run was not armed; give --arm to let it move"
            )
        if (moved := abs(stroke - self._seen)) > self._rig.safety.mismatch:
            raise NoVerdictError(
                f"nothing was moved: the rod is {show(moved, 'm', 2)} from where it stood before "
                "arming; find out why, and run again"
            )
        self._session.follow(self._task.route(self._nominal.at(stroke)[0]), stroke)

    def _travel_after_stop(self) -> float | None:
        """In metres. The controller must also keep its valve centred, and not report a late fault."""
        was_sound = self._halted is None and self._no_verdict is None
        try:
            reports = self._session.reports_after_stop()
        except NoVerdictError as error:
            if was_sound:
                self._no_verdict = f"the stop was confirmed, but the rod could not be watched: {error}"
            return None
        self._confirmed = all(report.stopped for report in reports)
        if was_sound:
            self._halted = reported_fault(reports[0].reply)
        return abs(reports[-1].sample.stroke - reports[0].sample.stroke)

    def _keep_up(self) -> None:
        session = self._session
        if len(session.stream.reports) >= _BATCH:
            self._flush()
        if (now := session.stream.now) < self._flushed + _FLUSH or (latest := session.stream.latest) is None:
            return
        self._flushed = now
        self._flush()
        if session.enabled:
            self._progress("Stopped" if self._confirmed else "Moving", session.followed)
        if self._watch is not None:
            self._watch(self._snapshot(latest))

    def _snapshot(self, latest: Report) -> Snapshot:
        session, sample, reply = self._session, latest.sample, latest.reply
        return Snapshot(
            title=self._task.scenario.name,
            time=session.followed * self._duration,
            duration=self._duration,
            unit=self._unit,
            setpoint=sample.setpoint,
            output=sample.output,
            command=reply.command,
            pressure_a=sample.pressure_a,
            pressure_b=sample.pressure_b,
            pressure_supply=sample.pressure_supply,
            state=reply.state,
            faults=reply.faults,
            link_errors=sum(self._link.errors),
            late_replies=session.stream.timing.late_replies,
        )

    def _flush(self) -> None:
        stream = self._session.stream
        reports, stream.reports = stream.reports, []
        self._record.add(reports)

    def _facts(self, armed: bool) -> dict[str, object]:
        # Under the name "scenario", fit would assume its slope and oil temperature, which nobody staged.
        return {
            **rig_facts(self._rig),
            "drive": self._task.scenario.name if armed else "not armed",
            "started": datetime.now().astimezone().isoformat(timespec="seconds"),
            "rate": self._rig.rate,
            "firmware": self._session.identity.name,
            "uploaded": " ".join(self._session.uploaded) or "nothing",
            "rig file": self._rig.text,
        }

    def _cautions(self) -> Iterator[str]:
        if "safety" not in self._session.uploaded:
            yield "This controller takes no safety limits, so its watchdog and its soft limits are unknown."
        elif "circuit" not in self._session.uploaded and describe_circuit(self._rig.machine):
            yield "This controller takes no CIRCUIT group, so its checks may not suit this machine."
        if not self._rig.machine.sensors.has_pressure:
            yield "With no pressure sensors, overpressure is neither caught nor judged."
        if self._task.scenario.conditions is not None:
            yield "The scenario's conditions are for a simulation, and are not applied."

    def _result(self, travel: float | None) -> DriveResult:
        session, record, rig = self._session, self._record, self._rig
        timing, checks, warnings = session.stream.timing, list(self._checks(travel)), list(self._cautions())
        no_verdict = self._no_verdict
        often = timing.late_ticks > rig.bench.late_ticks * timing.lateness.count
        if session.enabled and (often or timing.lateness.longest > rig.safety.watchdog / 2):
            lateness = (
                f"this computer sent {timing.late_ticks} of {timing.lateness.count} ticks late, by up to "
                f"{1e3 * timing.lateness.longest:.0f} ms; close other programs, or use a lower --rate"
            )
            if no_verdict or self._halted or all(check.passed for check in checks):
                warnings.append(f"{lateness.capitalize()}.")
            else:
                no_verdict = f"a check failed, but the rig may not be to blame: {lateness}"
        if faults := session.stream.clock_faults:
            warnings.append(
                f"In {faults} reports the controller's clock was impossible, and the log has this "
                "computer's time. It must count microseconds."
            )
        if session.enabled and not self._confirmed:
            cause = no_verdict or self._halted
            no_verdict = _UNCONFIRMED + (f". The run had ended because {cause}" if cause else "")
        return DriveResult(
            rig=rig,
            scenario=self._task.scenario,
            port=self._link.port.name,
            baud=self._baud,
            firmware=session.identity.name,
            uploaded=session.uploaded,
            armed=session.enabled,
            halted=self._halted,
            no_verdict=no_verdict
            or (self._rig.doubtful_limit if all(check.passed for check in checks) else None),
            stop_confirmed=self._confirmed,
            checks=tuple(checks),
            warnings=tuple(warnings),
            trace=record.trace.columns(),
            changes=tuple(record.changes),
            timing=timing,
            link_errors=self._link.errors,
            log=record.log.path,
        )

    def _checks(self, travel: float | None) -> Iterator[Check]:
        """A run that broke off has not earned any passes for its motion."""
        if self._no_verdict is None:
            note = f"Stopped because {self._halted}." if self._halted else "The share that was driven."
            share = min(math.floor(1000 * self._session.followed) / 10, 99.9 if self._halted else 100)
            yield Check("route completed", share, 100, "%", at_least=True, note=note, figure="run")
        if self._no_verdict is None and self._halted is None:
            # Hunting sums every flicker of a reading, so only a simulation's true output can show it.
            limits = replace(self._task.scenario.limits, hunting=None)
            limits = limits if self._rig.machine.sensors.has_pressure else replace(limits, pressure=None)
            for check in motion_checks(self._record.gauge.measures, limits, self._unit):
                yield replace(check, note=check.note.replace("true", "measured"))
        if travel is not None:
            note = "In the second after the valve was centred. If it still moves, use the emergency stop."
            most = 1e3 * self._rig.safety.mismatch
            yield Check("travel after the stop", 1e3 * travel, most, "mm", note=note, figure="run")


def _signal_name(signal: Signals) -> str:
    return "Ctrl-C" if signal == Signals.SIGINT else signal.name
