"""Turns the edges on a board's valve pins into the mean drive of the valve, from −1 to 1."""

from __future__ import annotations

import math
from collections.abc import Sequence

from linkrig.firmware_interface.board.emulator import Edge
from linkrig.firmware_interface.board.section import ValvePins

# Pulses at 61 Hz and over are PWM. Slower ones, such as an on/off valve's, reach the valve as they are.
_LONGEST_PERIOD = 0.017
# A proportional valve is often driven at 31 Hz, so that the PWM is its dither. The duty is the command.
_LONGEST_DITHER = 0.034
# A valve that takes a duty around a centre goes to neutral this many spans from it: at 15 % for 50 ± 25 %.
_VALID_SPANS = 1.4
# Both coils are judged over windows of this length (s). For under this share, no spool would notice.
_WINDOW, _NOTICED = 0.01, 0.05
# Seconds for which both coils may be on beyond that. A timer's first pulse still has its old duty.
_GLITCH = 0.0025
# One reversal in a window hands over once, and one there and back twice.
_MOST_HANDOVERS = 3


class _DutyMeter:
    """The share of the time for which a signal is on, over whole periods while it pulses.

    A tick holds no whole number of periods, so its plain mean would ripple where a coil's current does not.
    """

    def __init__(self) -> None:
        self.on = False
        self._duty = 0.0
        # The time of the last change, and how long the signal had been on by then.
        self._changed = self._total = 0.0
        # Pairs of a time and that total: at the last rise, and up to where the duty has been given.
        self._rise, self._given = (-math.inf, 0.0), (0.0, 0.0)
        self._period, self._last_pulse = math.inf, 0.0

    def time_on(self, until: float) -> float:
        return self._total + self.on * (until - self._changed)

    def switch(self, time: float, on: bool) -> None:
        if on != self.on:
            self._changed, self._total, self.on = time, self.time_on(time), on
            if on:
                self._last_pulse = self._total - self._rise[1]
                self._period, self._rise = time - self._rise[0], (time, self._total)

    def duty(self, now: float) -> float:
        pulsing = self._period <= _LONGEST_PERIOD and now - self._rise[0] <= 1.25 * self._period
        end = self._rise if pulsing else (now, self.time_on(now))
        if end[0] > self._given[0]:
            self._duty = min(max((end[1] - self._given[1]) / (end[0] - self._given[0]), 0.0), 1.0)
            self._given = end
        return self._duty

    def meant(self, now: float) -> float:
        """The latest `duty`, or that of the last whole period while the pulses are a slow PWM."""
        is_dither = _LONGEST_PERIOD < self._period <= _LONGEST_DITHER
        if is_dither and now - self._rise[0] <= 1.25 * self._period:
            return self._last_pulse / self._period
        return self._duty


class ValveDriver:
    """The electronics between the pins and the coils.

    `both_on` is for how long (s) both coils have carried current, and `both_on_since` when that first was.
    A duty of up to `standby` does not count, since drivers often keep both coils just short of opening.
    """

    def __init__(self, wiring: ValvePins, standby: float = 0.0):
        self._noticed, self._excess = max(standby, _NOTICED), 0.0
        self.both_on, self.both_on_since = 0.0, math.nan
        self._wiring, self._pins = wiring, wiring.pins()
        self._extend, self._retract, self._overlap = _DutyMeter(), _DutyMeter(), _DutyMeter()
        self._levels: dict[tuple[int, int], tuple[bool, bool]] = {}
        self._window = (0.0, [0.0, 0.0, 0.0])
        self._handovers, self._last_on = 0, (False, False)
        self._edge = Edge(time=0.0, high=0, driven=0)

    def command(self, edges: Sequence[Edge], now: float) -> float:
        """The drive since the last call. `edges` are those that have come since."""
        self._edge = edges[-1] if edges else self._edge
        for time, high, driven in edges:
            if (levels := self._levels.get((high, driven))) is None:
                levels = self._levels[high, driven] = self._coils(high, driven)
            extend, retract = levels
            self._extend.switch(time, extend)
            self._retract.switch(time, retract)
            self._overlap.switch(time, extend and retract)
            if extend != retract and levels != self._last_on:
                self._handovers, self._last_on = self._handovers + 1, levels
        if self._wiring.extend:
            self._watch_both_coils(now)
        return self._as_command(self._extend.duty(now) - self._retract.duty(now))

    def meant(self, now: float) -> float:
        """The latest `command`, without the ripple of a slow PWM."""
        return self._as_command(self._extend.meant(now) - self._retract.meant(now))

    def _as_command(self, drive: float) -> float:
        if self._wiring.centre is None:
            return drive
        spans = (drive - self._wiring.centre) / self._wiring.span
        return (
            min(max(spans, -1.0), 1.0) if abs(spans) <= _VALID_SPANS and self._is_powered(self._edge) else 0.0
        )

    def _is_powered(self, edge: Edge) -> bool:
        """With a span of 50 %, a pin that stays low is a full command, but one that floats is none."""
        enable = self._pins.get("enable")
        enabled = enable is None or enable.is_on(edge.high, edge.driven)
        return enabled and bool(edge.driven >> self._pins["pwm"].number & 1)

    def _coils(self, high: int, driven: int) -> tuple[bool, bool]:
        on = {key: pin.is_on(high, driven) for key, pin in self._pins.items()}
        if not on.get("enable", True):
            return False, False
        if "pwm" not in on:
            return on["extend"], on["retract"]
        forward = on.get("direction", True)
        return on["pwm"] and forward, on["pwm"] and not forward

    def _watch_both_coils(self, now: float) -> None:
        """Pulses that take turns keep both coils' currents up as surely as pulses that overlap."""
        began, before = self._window
        if now - began < 0.99 * _WINDOW:
            return
        totals = [meter.time_on(now) for meter in (self._extend, self._retract, self._overlap)]
        extend, retract, overlap = (total - earlier for total, earlier in zip(totals, before, strict=True))
        shared = min(extend, retract) if self._handovers > _MOST_HANDOVERS else overlap
        self._excess = max(self._excess + shared - self._noticed * (now - began), 0.0)
        if self._excess > _GLITCH:
            self._excess = _GLITCH
            self.both_on_since = self.both_on_since if self.both_on else began
            self.both_on += now - began
        self._window, self._handovers = (now, totals), 0
