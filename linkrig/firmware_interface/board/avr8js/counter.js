// What a timer does at each tick of its clock, after the data sheet's timing diagrams. timer.js says when it ticks.
//
// Everything happens as the counter leaves a value: a compare match with 10 is flagged as it goes from 10 to 11.
// The few values at which something happens are called marks here. Between them the counter only counts.
"use strict";

const { NOT_PWM, FAST, PHASE_CORRECT, PHASE_AND_FREQUENCY_CORRECT, OCRA, ICR } = require("./timer_modes.js");

module.exports = class Counter {
  // `a` and `b` are the compare outputs. `overflow` and `capture` are the interrupts of the flags TOVn and ICFn.
  constructor(cpu, { max, mode, a, b, overflow, capture }) {
    this.cpu = cpu;
    this.max = max;
    this.mode = mode;
    this.a = a;
    this.b = b;
    this.overflow = overflow;
    this.capture = capture;
    this.value = 0;
    this.icr = 0;
    this.countingDown = false;
    // Writing to the counter blocks any compare match at the next tick.
    this.justWritten = false;
  }

  get top() {
    const { top } = this.mode;
    if (top === OCRA) return this.a.value;
    if (top === ICR) return this.icr;
    return top;
  }

  setMode(mode) {
    this.mode = mode;
    if (mode.kind === NOT_PWM || mode.kind === FAST) this.countingDown = false;
  }

  // Gives how many ticks bring the counter to its next mark, which is 0 if it is on one.
  ticksToMark() {
    const { value, a, b, top } = this;
    if (this.countingDown) {
      return value - Math.max(a.value <= value ? a.value : 0, b.value <= value ? b.value : 0);
    }
    // A counter that has missed its TOP runs on to its largest value.
    let mark = top >= value ? top : this.max;
    if (a.value >= value && a.value < mark) mark = a.value;
    if (b.value >= value && b.value < mark) mark = b.value;
    return mark - value;
  }

  // Takes many ticks at once. They must not carry the counter past a mark.
  skip(ticks) {
    if (ticks === 0) return;
    this.value += this.countingDown ? -ticks : ticks;
    this.justWritten = false;
  }

  tick() {
    const { kind, top } = this.mode;
    // A TOP in a register is found by a compare match, so a write to the counter hides that too.
    const hidden = this.justWritten && (top === OCRA || top === ICR);
    const atTop = this.value === this.top && !this.countingDown && !hidden;
    if (atTop && top === ICR) this.cpu.setInterruptFlag(this.capture);
    if (kind === NOT_PWM) this.tickWithoutPwm(atTop);
    else if (kind === FAST) this.tickFast(atTop);
    else this.tickUpAndDown(atTop);
    this.justWritten = false;
  }

  tickWithoutPwm(atTop) {
    this.compare(this.a, false);
    this.compare(this.b, false);
    if (this.value === this.max) this.cpu.setInterruptFlag(this.overflow);
    this.value = atTop ? 0 : (this.value + 1) & this.max;
  }

  tickFast(atTop) {
    const { a, b } = this;
    this.compare(a, atTop);
    this.compare(b, atTop);
    if (!atTop) {
      this.value = (this.value + 1) & this.max;
      return;
    }
    this.value = 0;
    this.cpu.setInterruptFlag(this.overflow);
    this.loadBuffers();
    a.pulse(true);
    b.pulse(true);
  }

  tickUpAndDown(atTop) {
    const { a, b } = this;
    const { kind } = this.mode;
    // With a TOP of 0 the counter is at both ends at once, and stays there until a new TOP is loaded.
    const atBottom = this.value === 0 && (this.countingDown || atTop);
    if (atBottom) {
      this.countingDown = false;
      this.cpu.setInterruptFlag(this.overflow);
      if (kind === PHASE_AND_FREQUENCY_CORRECT) {
        // In this mode each period is symmetrical, even the first after a compare value of 0.
        this.loadBuffers();
        a.pulse(a.value > 0);
        b.pulse(b.value > 0);
      }
    }

    this.compare(a, atTop);
    this.compare(b, atTop);

    if (atTop) {
      this.countingDown = !atBottom;
      if (kind === PHASE_CORRECT) this.loadBuffers();
      this.levelAtTop(a);
      this.levelAtTop(b);
    }
    if (this.countingDown) this.value--;
    else if (!atTop) this.value = (this.value + 1) & this.max;
  }

  // At TOP an output takes the level that a match on the way up would have left, even if there was none.
  // A compare value that equals TOP keeps the pulse on instead, and one above TOP never does anything.
  levelAtTop(output) {
    if (output.value < this.value) output.pulse(false);
    else if (output.value === this.value) output.pulse(true);
  }

  // In the PWM modes a match at TOP is flagged, but neither begins nor ends a pulse.
  compare(output, atPwmTop) {
    if (output.value !== this.value || this.justWritten) return;
    this.cpu.setInterruptFlag(output.interrupt);
    if (!atPwmTop || output.toggles) output.match(this.countingDown);
  }

  loadBuffers() {
    this.a.value = this.a.buffer;
    this.b.value = this.b.buffer;
  }
};
