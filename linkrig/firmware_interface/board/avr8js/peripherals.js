// avr8js's timers, ADC and UART, corrected where they differ from the ATmega328P's data sheet.
"use strict";

const Watchdog = require("./watchdog.js");

const CTC = 2;
const FAST_PWM = 3;
const UP_AND_DOWN = [1, 4];
const NON_INVERTING = 2;
const SET = 2;
const CLEAR = 3;

const ADEN = 0x80;
const ADSC = 0x40;
const ADATE = 0x20;
const ADIF = 0x10;

const RXC = 0x80;
const TXC = 0x40;
const UDRE = 0x20;
// The receiver's two-byte buffer and its shift register.
const RECEIVER_BYTES = 3;

module.exports = (avr) => {
  class Timer extends avr.AVRTimer {
    // avr8js wakes a timer at every count, which at 31 kHz PWM is slower than the chip itself.
    // This one sleeps until something is due, and catches up before any of its registers is written.
    constructor(cpu, config) {
      super(cpu, config);
      const count = this.count;
      const steady = () => this.divider && !this.updateDivider && !this.tcntUpdated;
      const cyclesUntil = (counts) => this.lastCycle + counts * this.divider - cpu.cycles;
      this.count = (reschedule = true, external = false) => {
        if (!reschedule || !steady()) return count(reschedule, external);
        count(false);
        cpu.addClockEvent(this.count, cyclesUntil(this.countsToNextEvent()));
      };
      for (const register of [config.OCRA, config.OCRB, config.ICR, config.TCNT, config.TCCRA, config.TCCRB]) {
        const write = cpu.writeHooks[register];
        if (!register) continue;
        cpu.writeHooks[register] = (value, old, address, mask) => {
          if (steady()) count(false);
          const done = write(value, old, address, mask);
          if (steady()) cpu.updateClockEvent(this.count, cyclesUntil(this.countsToNextEvent()));
          return done;
        };
      }
    }

    // Up to the next compare match or turning point. Fast PWM changes its pin one count after the match.
    countsToNextEvent() {
      const { tcnt, ocrA, ocrB, TOP } = this;
      if (UP_AND_DOWN.includes(this.timerMode) && !this.countingUp) {
        return Math.max(tcnt - Math.max(ocrA < tcnt ? ocrA : 0, ocrB < tcnt ? ocrB : 0), 1);
      }
      return Math.max(Math.min(TOP, ocrA < tcnt ? TOP : ocrA, ocrB < tcnt ? TOP : ocrB) - tcnt, 1);
    }

    // In fast PWM, avr8js's pulses are a count short, and a compare value of 0 leaves the pin high all the time.
    updateCompPin(mode, channel, bottom) {
      if (this.timerMode !== FAST_PWM || mode < NON_INVERTING) super.updateCompPin(mode, channel, bottom);
    }

    timerUpdated(count, previous) {
      // In CTC mode a match is flagged as the counter clears. avr8js flags it a count sooner.
      const before = (value) => (this.timerMode === CTC ? (value ? value - 1 : this.TOP) : value);
      super.timerUpdated(before(count), before(previous));
      if (this.timerMode !== FAST_PWM) return;
      const wrapped = count < previous;
      if (this.compA >= NON_INVERTING && (wrapped || (previous <= this.ocrA && count > this.ocrA))) {
        this.updateCompA(count <= (wrapped ? this.nextOcrA : this.ocrA) === (this.compA === NON_INVERTING) ? SET : CLEAR);
      }
      if (this.compB >= NON_INVERTING && (wrapped || (previous <= this.ocrB && count > this.ocrB))) {
        this.updateCompB(count <= (wrapped ? this.nextOcrB : this.ocrB) === (this.compB === NON_INVERTING) ? SET : CLEAR);
      }
    }
  }

  // Adds free running, and the flag that is cleared by writing a one to it.
  class Adc extends avr.AVRADC {
    constructor(cpu, supply, voltsAt, onOtherTrigger) {
      super(cpu, avr.adcConfig);
      this.avcc = this.aref = supply;
      const { ADCSRA, ADCSRB } = avr.adcConfig;
      const convert = this.onADCRead;
      this.onADCRead = (input) => {
        if (input.channel !== undefined) this.channelValues[input.channel] = voltsAt(input.channel);
        convert(input);
      };
      const write = cpu.writeHooks[ADCSRA];
      cpu.writeHooks[ADCSRA] = (value, old, address, mask) => {
        if (value & ADATE && cpu.data[ADCSRB] & 7) onOtherTrigger();
        if (value & ADIF) cpu.clearInterrupt(this.ADC);
        const kept = (cpu.data[ADCSRA] & ADIF) | (this.converting ? ADSC : 0);
        write((value & ~ADIF) | kept, old, address, mask);
        return true;
      };
    }

    completeADCRead(value) {
      super.completeADCRead(value);
      const { cpu, config } = this;
      const control = cpu.data[config.ADCSRA];
      if (control & ADEN && control & ADATE) cpu.writeData(config.ADCSRA, (control & ~ADIF) | ADSC);
    }
  }

  // Adds the receiver's buffer. avr8js also drops a received byte whenever the firmware writes a control register.
  class Usart extends avr.AVRUSART {
    constructor(cpu, hertz) {
      super(cpu, avr.usart0Config, hertz);
      const { UCSRA, UCSRB, UDR } = avr.usart0Config;
      this.received = [];
      const writeA = cpu.writeHooks[UCSRA];
      cpu.writeHooks[UCSRA] = (value, old) => {
        writeA(value, old);
        cpu.data[UCSRA] |= old & (RXC | UDRE | (TXC & ~value));
        return true;
      };
      const writeB = cpu.writeHooks[UCSRB];
      cpu.writeHooks[UCSRB] = (value, old) => {
        writeB(value, old);
        if (!this.rxEnable) this.received.length = 0;
        this.flagReceived();
        return true;
      };
      cpu.readHooks[UDR] = () => {
        const byte = this.received.shift() ?? 0;
        this.flagReceived();
        return byte;
      };
    }

    // Says whether the receiver is on. A byte that finds its buffer full is lost, as on the chip.
    receive(byte) {
      if (this.rxEnable && this.received.length < RECEIVER_BYTES) this.received.push(byte);
      this.flagReceived();
      return this.rxEnable;
    }

    flagReceived() {
      if (this.received.length) this.cpu.setInterruptFlag(this.RXC);
      else this.cpu.clearInterrupt(this.RXC);
    }
  }

  return { Timer, Adc, Usart, Watchdog };
};
