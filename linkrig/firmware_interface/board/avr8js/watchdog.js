// The ATmega328P's watchdog, in place of avr8js's, which goes on waiting for the old timeout when that is shortened.
//
// On a bare chip, the flag WDRF in MCUSR keeps the watchdog on at 16 ms after it has reset the chip. An Uno's
// bootloader, Optiboot, turns it off before the sketch starts. This watchdog is an Uno's, so it always starts off.
"use strict";

const WDTCSR = 0x60;
const WDIF = 0x80;
const WDIE = 0x40;
const WDP3 = 0x20;
const WDCE = 0x10;
const WDE = 0x08;
const WDP2_TO_0 = 0x07;
const PRESCALER = WDP3 | WDP2_TO_0;

const INTERRUPT = { address: 0x0c, flagRegister: WDTCSR, flagMask: WDIF, enableRegister: WDTCSR, enableMask: WDIE };
const OSCILLATOR_HERTZ = 128000;
const SHORTEST_COUNT = 2048;
// Higher settings of the prescaler are reserved.
const LONGEST_SETTING = 9;
const UNLOCKED_CYCLES = 4;

// It calls `cpu.reset()` to reset the chip, whose clock runs at `hertz`.
module.exports = class Watchdog {
  constructor(cpu, hertz) {
    this.cpu = cpu;
    this.hertz = hertz;
    this.countingSince = cpu.cycles;
    this.unlockedUntil = -1;
    this.awaitingHandler = false;
    this.wake = this.wake.bind(this);
    // Firmware may execute WDR in every pass of its loop, so this only notes the time, and `wake` looks at it later.
    cpu.onWatchdogReset = () => {
      this.countingSince = cpu.cycles;
    };
    cpu.readHooks[WDTCSR] = () => this.control() | (cpu.cycles <= this.unlockedUntil ? WDCE : 0);
    cpu.writeHooks[WDTCSR] = (value) => {
      this.write(value);
      return true;
    };
  }

  // Gives WDTCSR, brought up to date. If both the interrupt and the reset are on, entering the handler turns the
  // interrupt off, so that the next timeout resets the chip. The only trace of that entry is that WDIF has gone.
  control() {
    const { data } = this.cpu;
    if (this.awaitingHandler && !(data[WDTCSR] & WDIF)) {
      this.awaitingHandler = false;
      if (data[WDTCSR] & WDE) data[WDTCSR] &= ~WDIE;
    }
    return data[WDTCSR];
  }

  write(value) {
    const { cpu } = this;
    const old = this.control();

    // The reset can be turned on at any time. Turning it off, or changing the timeout, must be unlocked first.
    let control = (old & WDIF) | (value & (WDIE | WDE));
    if (cpu.cycles <= this.unlockedUntil) control |= value & PRESCALER;
    else control |= old & (WDE | PRESCALER);
    this.unlockedUntil = value & WDCE && value & WDE ? cpu.cycles + UNLOCKED_CYCLES : -1;
    cpu.data[WDTCSR] = control;

    if (value & WDIF) {
      cpu.clearInterrupt(INTERRUPT);
      this.awaitingHandler = false;
    }
    cpu.updateInterruptEnable(INTERRUPT, control);

    // A write does not restart a count that is running, so a timeout that is shortened may be over already.
    if (!(old & (WDE | WDIE))) this.countingSince = cpu.cycles;
    cpu.clearClockEvent(this.wake);
    if (control & (WDE | WDIE)) cpu.addClockEvent(this.wake, this.cyclesLeft());
  }

  cyclesLeft() {
    const control = this.cpu.data[WDTCSR];
    const setting = Math.min((control & WDP3 ? 8 : 0) + (control & WDP2_TO_0), LONGEST_SETTING);
    const timeout = Math.round(((SHORTEST_COUNT << setting) * this.hertz) / OSCILLATOR_HERTZ);
    return this.countingSince + timeout - this.cpu.cycles;
  }

  wake() {
    const { cpu } = this;
    if (this.cyclesLeft() <= 0) {
      const control = this.control();
      // An interrupt puts the reset off only once: if it is still waiting at the next timeout, the chip is reset.
      if (control & WDE && (!(control & WDIE) || control & WDIF)) {
        cpu.reset();
        return;
      }
      cpu.setInterruptFlag(INTERRUPT);
      this.awaitingHandler = true;
      this.countingSince = cpu.cycles;
    }
    cpu.addClockEvent(this.wake, this.cyclesLeft());
  }
};
