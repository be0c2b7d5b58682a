"""The mutants that pass the whole suite, and why none of them does harm.

Each reason is followed by the beginnings of the names of the mutants that it holds for.
"""

_REASONS = {
    # The controller behaves exactly as before.
    "The device runs the watchdog too, before every batch of bytes and on every SILENCE.": [
        "tick: skip self.watch",
    ],
    "A gap longer than the watchdog's time has tripped the watchdog already.": [
        "tick: min without microseconds",
    ],
    "The first tick's own diagnosis checks the same sample before the valve is set.": [
        "_enable: never (faults :=",
    ],
    "Without sensors the pressures read as zero, which is in range and has no noise.": [
        "range_faults: without pressure_sensors",
        "check: without self._circuit.pressure_sensors",
    ],
    # It differs only on input that a host which keeps to the protocol never sends.
    "A serial line keeps frames in order, so an old frame's stop was obeyed when the frame was new.": [
        "tick: never control & _STOP$",
        "tick: skip self.disable$",
    ],
    "The host does not enable a controller until it has read back that it is ready.": [
        "tick: without self.state is State.DISABLED",
    ],
    "Ticks are never closer than the period of the handshake.": [
        "_run: min without elapsed",
    ],
    # A second guard stops the same fault.
    "Setpoint and command are both limited, and either limit keeps the rod off the stops in stroke-limit.": [
        "limit_setpoint: min without self.safety.output_max",
        "limit_setpoint: max without self.safety.output_min",
        "limit_command: never outward",
    ],
    "A NaN is refused both on its way in and on its way out, and an infinite setpoint is clamped.": [
        "_run: never not abs(command)",
        "_run: skip self._trip (2)",
        "range_faults: never not abs(setpoint)",
    ],
    "A reading above the sensor's range is an overpressure too, and stops the drive one tick later.": [
        "range_faults: without a <= high",
        "range_faults: without b <= high",
    ],
    "A jump of the reading is also more motion than the valve explains, and stops the drive as that.": [
        "_stroke_sensor: without jumped",
        "_stroke_sensor: min without drive.area_a",
        "_stroke_sensor: min without drive.area_b",
    ],
    # It differs by too little to matter.
    "The valve first opens one tick later.": [
        "_enable: skip self._run",
    ],
    "After a lost frame the law takes one long step in place of two, and passes frames-dropped.": [
        "_run: min without self._period",
    ],
    "The reference is only logged.": [
        "_run: skip self.reference",
    ],
}


def why_harmless(name):
    """None for a mutant that must be caught. A ``$`` marks the end of a name."""
    found = (why for why, starts in _REASONS.items() if f"{name}$".startswith(tuple(starts)))
    return next(found, None)
