// One of the ATmega328P's three timers: its registers and its clock. counter.js says what a tick does.
//
// avr8js's timer wakes at every tick, which at 31 kHz PWM is slower than the chip itself. This one sleeps until the
// counter leaves its next mark, and catches up before any of its registers is written. Input capture is left out.
"use strict";

const CompareOutput = require("./compare_output.js");
const Counter = require("./counter.js");
const { NOT_PWM, OCRA, ICR, MODES_8_BIT, MODES_16_BIT } = require("./timer_modes.js");

const FOCA = 0x80;
const FOCB = 0x40;
const CLOCK_SELECT = 0x07;
const EXTERNAL_FALLING = 6;
const EXTERNAL_RISING = 7;
const ICF = 0x20;

const GTCCR = 0x43;
const TSM = 0x80;
const PSRASY = 0x02;
const PSRSYNC = 0x01;

// `config` is avr8js's description of the timer. The ports must have been made already.
module.exports = class Timer {
  constructor(cpu, config) {
    this.cpu = cpu;
    this.config = config;
    this.wide = config.bits === 16;
    this.modes = this.wide ? MODES_16_BIT : MODES_8_BIT;

    // Each flag has the same place in TIFR as its enable bit has in TIMSK.
    const { TIFR, TIMSK } = config;
    const interrupt = (address, bit) => ({ address, flagRegister: TIFR, flagMask: bit, enableRegister: TIMSK, enableMask: bit });
    const output = (port, pin, address, bit) => new CompareOutput(cpu.gpioByPort[port], pin, interrupt(address, bit));
    const a = output(config.compPortA, config.compPinA, config.compAInterrupt, config.OCFA);
    const b = output(config.compPortB, config.compPinB, config.compBInterrupt, config.OCFB);
    const overflow = interrupt(config.ovfInterrupt, config.TOV);
    const capture = interrupt(config.captureInterrupt, ICF);
    this.interrupts = [a.interrupt, b.interrupt, overflow];
    if (this.wide) this.interrupts.push(capture);
    this.counter = new Counter(cpu, { max: this.wide ? 0xffff : 0xff, mode: this.modes[0], a, b, overflow, capture });

    // While the timer is `running` on the chip's clock, it ticks every 2 ** `shift` cycles. The counter holds the
    // value that it took at the cycle `tickedAt`, and leaves its next mark at the cycle `dueAt`.
    this.running = false;
    this.shift = 0;
    this.tickedAt = cpu.cycles;
    this.dueAt = cpu.cycles;
    this.prescalerResetAt = cpu.cycles;
    // The high byte of every 16-bit access passes through this one register, which the data sheet calls TEMP.
    this.highByte = 0;
    // The cycle at which any output of the chip last changed.
    this.lastEdgeAt = cpu.cycles;
    for (const port of cpu.gpioPorts) {
      port.addListener(() => {
        this.lastEdgeAt = cpu.cycles;
      });
    }

    this.wake = this.wake.bind(this);
    this.attachControl();
    this.attachValues();
    this.attachFlags();
    this.attachPrescalerReset();
    this.attachClockPin();
  }

  // Has `write` take the bytes that are written to `address`, with the counter up to date.
  onWrite(address, write) {
    this.cpu.writeHooks[address] = (value) => {
      this.catchUp();
      write(value);
      this.schedule();
      return true;
    };
  }

  attachControl() {
    const { config, cpu } = this;
    this.onWrite(config.TCCRA, (value) => {
      cpu.data[config.TCCRA] = value & 0xf3;
      this.selectMode();
    });
    this.onWrite(config.TCCRB, (value) => {
      cpu.data[config.TCCRB] = value & (this.wide ? 0xdf : 0x0f);
      this.selectMode();
      this.selectClock();
      if (!this.wide) this.forceMatches(value);
    });
    if (this.wide) this.onWrite(config.TCCRC, (value) => this.forceMatches(value));
  }

  attachValues() {
    const { config, counter, cpu } = this;
    this.onWrite(config.TCNT, (low) => {
      counter.value = (this.highByte << 8) | low;
      counter.justWritten = true;
    });
    this.onWrite(config.OCRA, (low) => this.writeCompare(counter.a, config.OCRA, low));
    this.onWrite(config.OCRB, (low) => this.writeCompare(counter.b, config.OCRB, low));
    if (!this.wide) {
      cpu.readHooks[config.TCNT] = () => this.count();
      return;
    }

    this.onWrite(config.ICR, (low) => {
      counter.icr = (this.highByte << 8) | low;
    });
    for (const address of [config.TCNT, config.OCRA, config.OCRB, config.ICR]) {
      cpu.writeHooks[address + 1] = (high) => {
        this.highByte = high;
        return true;
      };
    }
    cpu.readHooks[config.TCNT] = () => this.readLow(this.count());
    cpu.readHooks[config.ICR] = () => this.readLow(counter.icr);
    cpu.readHooks[config.TCNT + 1] = cpu.readHooks[config.ICR + 1] = () => this.highByte;
  }

  // Reading TIFR needs no hook, because the timer wakes whenever a flag is due.
  attachFlags() {
    const { config, cpu, interrupts } = this;
    // Writing a one clears a flag, and the others stay. `mask` is the only bit that SBI or CBI writes.
    cpu.writeHooks[config.TIFR] = (value, old, address, mask = 0xff) => {
      this.catchUp();
      for (const interrupt of interrupts) cpu.clearInterruptByFlag(interrupt, value & mask);
      return true;
    };
    cpu.writeHooks[config.TIMSK] = (value) => {
      cpu.data[config.TIMSK] = value & (this.wide ? 0x27 : 0x07);
      for (const interrupt of interrupts) cpu.updateInterruptEnable(interrupt, value);
      return true;
    };
  }

  // All three timers listen to GTCCR, so each passes the write on to those that were made before it.
  attachPrescalerReset() {
    const { cpu } = this;
    // Timer 2, which alone has no clock pin, has a prescaler of its own. The other two share one.
    this.resetBit = this.config.externalClockPort ? PSRSYNC : PSRASY;
    const others = cpu.writeHooks[GTCCR];
    cpu.writeHooks[GTCCR] = (value, old, address, mask) => {
      if (others) others(value, old, address, mask);
      this.catchUp();
      if ((value | old) & this.resetBit) this.prescalerResetAt = cpu.cycles;
      // The reset bits clear themselves, unless TSM holds them and so halts the timers.
      cpu.data[GTCCR] = value & TSM ? value & (TSM | PSRASY | PSRSYNC) : 0;
      this.selectClock();
      this.schedule();
      return true;
    };
  }

  attachClockPin() {
    const { config, cpu } = this;
    if (!config.externalClockPort) return;
    cpu.gpioByPort[config.externalClockPort].externalClockListeners[config.externalClockPin] = (high) => {
      const source = cpu.data[config.TCCRB] & CLOCK_SELECT;
      if (source === (high ? EXTERNAL_RISING : EXTERNAL_FALLING)) this.counter.tick();
    };
  }

  selectMode() {
    const { config, counter } = this;
    const controlA = this.cpu.data[config.TCCRA];
    const controlB = this.cpu.data[config.TCCRB];
    const mode = this.modes[((controlB & 0x18) >> 1) | (controlA & 0x03)];
    counter.setMode(mode);
    counter.a.connect(controlA >> 6, mode.kind === NOT_PWM || mode.togglesA);
    counter.b.connect((controlA >> 4) & 0x03, mode.kind === NOT_PWM);
  }

  // The prescaler runs whether or not a timer uses it, so the first tick may come after less than a whole period.
  selectClock() {
    const { config, cpu } = this;
    const divider = config.dividers[cpu.data[config.TCCRB] & CLOCK_SELECT];
    this.running = divider > 0 && !(cpu.data[GTCCR] & this.resetBit);
    if (!this.running) return;
    this.shift = 31 - Math.clz32(divider);
    this.tickedAt = cpu.cycles - ((cpu.cycles - this.prescalerResetAt) % divider);
  }

  forceMatches(bits) {
    const { mode, a, b } = this.counter;
    if (mode.kind !== NOT_PWM) return;
    if (bits & FOCA) a.match(false);
    if (bits & FOCB) b.match(false);
  }

  writeCompare(output, address, low) {
    const { data } = this.cpu;
    const { kind, top } = this.counter.mode;
    let value = (this.highByte << 8) | low;
    // With a fixed TOP, the bits above it are lost.
    if (top !== OCRA && top !== ICR) value &= top;
    output.buffer = value;
    if (kind === NOT_PWM) output.value = value;
    data[address] = low;
    if (this.wide) data[address + 1] = value >> 8;
  }

  readLow(word) {
    this.highByte = word >> 8;
    return word & 0xff;
  }

  // Gives the counter's value now. A sketch that waits on micros() does little else, so this must stay cheap.
  count() {
    const { counter } = this;
    if (!this.running) return counter.value;
    const { cycles } = this.cpu;
    if (cycles >= this.dueAt) this.passMarks();
    const ticks = (cycles - this.tickedAt) >> this.shift;
    return counter.countingDown ? counter.value - ticks : counter.value + ticks;
  }

  // A timer wakes between instructions, so a few cycles late. The chip's clock is put back for each tick, to give
  // the edges their true times, but never so far that they would be recorded out of order.
  passMarks() {
    const { counter, cpu, shift } = this;
    const now = cpu.cycles;
    while (this.dueAt <= now) {
      cpu.cycles = this.dueAt > this.lastEdgeAt ? this.dueAt : this.lastEdgeAt;
      counter.skip(((this.dueAt - this.tickedAt) >> shift) - 1);
      counter.tick();
      this.tickedAt = this.dueAt;
      this.dueAt += (counter.ticksToMark() + 1) << shift;
    }
    cpu.cycles = now;
  }

  catchUp() {
    if (!this.running) return;
    this.passMarks();
    const ticks = (this.cpu.cycles - this.tickedAt) >> this.shift;
    this.counter.skip(ticks);
    this.tickedAt += ticks << this.shift;
  }

  schedule() {
    const { cpu } = this;
    cpu.clearClockEvent(this.wake);
    if (!this.running) return;
    this.dueAt = this.tickedAt + ((this.counter.ticksToMark() + 1) << this.shift);
    cpu.addClockEvent(this.wake, this.dueAt - cpu.cycles);
  }

  wake() {
    this.passMarks();
    this.cpu.addClockEvent(this.wake, this.dueAt - this.cpu.cycles);
  }
};
