// One of a timer's two compare units: its register OCRnx, its output OCnx, and the pin that this can take over.
"use strict";

// The values of the bits COMnx1:0. In the PWM modes, CLEAR is non-inverting and SET is inverting.
const DISCONNECTED = 0;
const TOGGLE = 1;
const CLEAR = 2;
const SET = 3;

// The values of avr8js's PinOverrideMode.
const PIN_FOLLOWS_PORT = 0;
const PIN_HIGH = 2;
const PIN_LOW = 3;

module.exports = class CompareOutput {
  constructor(port, pin, interrupt) {
    this.port = port;
    this.pin = pin;
    this.interrupt = interrupt;
    // The counter is compared with `value`. In the PWM modes a new one waits in `buffer` until the period ends.
    this.value = 0;
    this.buffer = 0;
    this.action = DISCONNECTED;
    // OCnx is a register of its own. It keeps its level while it is disconnected, and when the timer changes mode.
    this.high = false;
  }

  // Takes the bits COMnx1:0. Where the timer's mode cannot toggle, asking for that disconnects the pin.
  connect(bits, canToggle) {
    const action = bits === TOGGLE && !canToggle ? DISCONNECTED : bits;
    const wasConnected = this.action !== DISCONNECTED;
    this.action = action;
    if (action === DISCONNECTED) {
      if (wasConnected) this.port.timerOverridePin(this.pin, PIN_FOLLOWS_PORT);
    } else if (!wasConnected) {
      this.port.timerOverridePin(this.pin, this.high ? PIN_HIGH : PIN_LOW);
    }
  }

  // Acts on a compare match, which ends a pulse on the way up and begins one on the way down.
  match(countingDown) {
    if (this.action === TOGGLE) this.drive(!this.high);
    else this.pulse(countingDown);
  }

  // Begins or ends a pulse, which is low if the output is inverting. A disconnected output does neither.
  pulse(on) {
    if (this.action === CLEAR) this.drive(on);
    else if (this.action === SET) this.drive(!on);
  }

  get toggles() {
    return this.action === TOGGLE;
  }

  drive(high) {
    if (high === this.high) return;
    this.high = high;
    this.port.timerOverridePin(this.pin, high ? PIN_HIGH : PIN_LOW);
  }
};
