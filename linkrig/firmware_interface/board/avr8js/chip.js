// An ATmega328P put together from its parts, with its resets. Times are clock cycles since power-up.
"use strict";

const Ads1115 = require("./ads1115.js");
const skipToWrap = require("./clock_skip.js");
const ClockWatch = require("./clock_watch.js");
const Eeprom = require("./eeprom.js");
const I2cBus = require("./i2c_bus.js");

const FIRST_ANALOG = 14;
const FIRST_EXTERNAL = 22;
// These are A4 and A5.
const I2C_PINS = (1 << 18) | (1 << 19);
const MOST_EVENTS = 20;

const MCUSR = 0x54;
const CLKPR = 0x61;
const POWER_ON = 1;
const RESET_PIN = 2;
const WATCHDOG = 8;

module.exports = (avr) => {
  const { Timer, Adc, Usart, Watchdog } = require("./peripherals.js")(avr);
  const Pins = require("./pins.js")(avr);
  const Processor = require("./processor.js")(avr);

  return class Chip {
    // A `program` serves one chip at a time.
    constructor(program, { eeprom, hertz, supply, stackLimit, watched, ads1115 }) {
      program.powerUp();
      this.program = program;
      this.hertz = hertz;
      this.stackLimit = stackLimit;
      this.eeprom = new Eeprom(eeprom);
      this.pins = new Pins(supply, watched);
      this.external = null;
      if (ads1115 !== null) {
        this.external = new Ads1115(ads1115, hertz, (input) => this.pins.convert(FIRST_EXTERNAL + input));
      }
      this.i2c = new I2cBus(this.external, hertz);
      this.arriving = [];
      this.transmitted = [];
      this.events = [];
      this.unheard = 0;
      this.usedSpi = this.observing = false;
      this.cpu = null;
      this.reset(POWER_ON);
    }

    // avr8js's own reset leaves the peripherals running, so everything is made anew. RAM keeps its contents.
    reset(cause) {
      const { hertz, pins } = this;
      const cpu = this.program.newCpu(avr);
      cpu.cycles = this.cpu?.cycles ?? 0;
      this.cpu = cpu;
      this.bitten = false;
      cpu.reset = () => {
        this.note("watchdog");
        this.bitten = true;
        this.processor.pause();
      };
      cpu.data[MCUSR] = cause;
      cpu.writeHooks[MCUSR] = (value, old) => {
        cpu.data[MCUSR] = old & value;
        return true;
      };
      cpu.writeHooks[CLKPR] = (value) => {
        if (value & 0x0f) this.note("clock-prescaler");
      };

      pins.attach(cpu);
      const [timer0] = [avr.timer0Config, avr.timer1Config, avr.timer2Config].map((config) => new Timer(cpu, config));
      new Adc(cpu, pins.supply, (channel) => pins.convert(FIRST_ANALOG + channel), () => this.note("adc-trigger"));
      this.usart = new Usart(cpu, hertz);
      this.usart.onByteTransmit = (byte) => this.transmitted.push(byte);
      pins.attachUart();
      new Watchdog(cpu, hertz);
      new avr.AVREEPROM(cpu, this.eeprom);
      new avr.AVRSPI(cpu, avr.spiConfig, hertz).onTransfer = () => {
        this.usedSpi = true;
        return 0;
      };
      this.i2c.attach(cpu, new avr.AVRTWI(cpu, avr.twiConfig, hertz));

      this.processor = new Processor(cpu, this.program, timer0, this.stackLimit, (kind) => this.note(kind));
      // What was seen of the clock before a reset no longer holds.
      if (this.observing) this.observeClock();
    }

    note(kind) {
      if (this.events.length < MOST_EVENTS) this.events.push([this.cpu.cycles, kind, 2 * this.cpu.pc || 0]);
    }

    run({ until, volts, serial, reset }) {
      const { arriving, pins } = this;
      this.external?.catchUp(this.cpu.cycles);
      for (const [pin, value] of volts) pins.volts[pin] = value;
      if (reset) this.reset(RESET_PIN);
      pins.applyInputs();
      for (const item of serial) arriving.push(item);
      while (this.cpu.cycles < until) {
        while (arriving.length && arriving[0][0] <= this.cpu.cycles) {
          if (!this.usart.receive(arriving.shift()[1])) this.unheard++;
        }
        this.processor.runUntil(arriving.length ? Math.min(until, arriving[0][0]) : until);
        if (this.bitten) this.reset(WATCHDOG);
      }
      return {
        edges: pins.edges.splice(0),
        transmitted: Buffer.from(this.transmitted.splice(0)).toString("hex"),
        events: this.events.splice(0),
      };
    }

    setI2cFault(fault) {
      this.i2c.setFault(fault);
      this.pins.ground(fault === "shorted" ? I2C_PINS : 0);
    }

    observeClock() {
      this.observing = true;
      this.processor.watcher = new ClockWatch(this.cpu, this.program.kinds, this.hertz);
    }

    skipToWrap(lead) {
      if (!this.observing) return false;
      this.observing = false;
      const { processor } = this;
      const stopWatching = () => {
        processor.watcher = null;
      };
      const found = skipToWrap(processor.watcher, this.stackLimit, lead, stopWatching);
      if (!found) stopWatching();
      return found;
    }

    usage() {
      return {
        driven: this.pins.everDriven,
        moved: this.pins.everMoved,
        converted: this.pins.everConverted,
        unanswered: [...this.i2c.unanswered].sort((a, b) => a - b),
        baud: this.usart.rxEnable ? this.usart.baudRate : null,
        unheard: this.unheard,
        eeprom_writes: [...this.eeprom.cycles],
        used_spi: this.usedSpi,
      };
    }
  };
};
