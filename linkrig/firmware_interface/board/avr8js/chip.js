// An ATmega328P put together from avr8js's parts, with its pins, its resets and the ways in which firmware crashes.
// Pins are numbered as in pins.py, and times are clock cycles since power-up.
"use strict";

const Ads1115 = require("./ads1115.js");

const FLASH_BYTES = 32768;
const RAM_START = 0x100;
const RAM_BYTES = 2048;
const EEPROM_BYTES = 1024;
const FIRST_ANALOG = 14;
const FIRST_EXTERNAL = 22;
const HIGH_VOLTS = 2.5;
const MOST_EVENTS = 20;

const SMCR = 0x53;
const MCUSR = 0x54;
const CLKPR = 0x61;
const POWER_ON = 1;
const RESET_PIN = 2;
const WATCHDOG = 8;

// What must be looked at before an instruction is executed.
const ORDINARY = 1;
const CALL = 2;
const SLEEP = 3;
const ENDLESS = 4;
const ILLEGAL = 5;
const SELF_PROGRAM = 6;
const RESET_VECTOR = 7;

// Masks and values of the opcodes that are reserved, or that only larger AVRs have. Erased flash is the first.
const ILLEGAL_OPCODES = [
  [0xf808, 0xf808], [0xfe0e, 0x9006], [0xffff, 0x95d8], [0xfeff, 0x9419], [0xfe0c, 0x9204], [0xff0f, 0x940b],
  [0xfc07, 0x9003], [0xfc0f, 0x9008], [0xfe0f, 0x9404],
];

function classify(opcode, address) {
  if (address === 0) return RESET_VECTOR;
  if ((opcode & 0xfe0e) === 0x940e || (opcode & 0xf000) === 0xd000 || opcode === 0x9509) return CALL;
  if (opcode === 0x9588) return SLEEP;
  if (opcode === 0xcfff) return ENDLESS;
  if (opcode === 0x95e8) return SELF_PROGRAM;
  const reserved = opcode > 0 && opcode < 0x100;
  return reserved || ILLEGAL_OPCODES.some(([mask, value]) => (opcode & mask) === value) ? ILLEGAL : ORDINARY;
}

module.exports = (avr) => {
  const { Timer, Adc, Usart } = require("./peripherals.js")(avr);
  const PORTS = [
    { config: avr.portDConfig, first: 0, count: 8 },
    { config: avr.portBConfig, first: 8, count: 6 },
    { config: avr.portCConfig, first: 14, count: 6 },
  ];

  return class Chip {
    constructor({ flash, eeprom, hertz, supply, stackLimit, watched, ads1115 }) {
      const bytes = new Uint8Array(FLASH_BYTES).fill(0xff);
      bytes.set(Buffer.from(flash, "hex"));
      this.flash = new Uint16Array(bytes.buffer);
      this.kinds = Uint8Array.from(this.flash, classify);
      this.eeprom = new avr.EEPROMMemoryBackend(EEPROM_BYTES);
      this.eeprom.memory.set(Buffer.from(eeprom, "hex"));
      Object.assign(this, { hertz, supply, stackLimit, watched });
      this.volts = [];
      this.arriving = [];
      this.edges = [];
      this.transmitted = [];
      this.events = [];
      this.high = this.driven = this.everDriven = this.everMoved = this.converted = this.unheard = 0;
      this.unanswered = new Set();
      this.external = ads1115 === null ? null : new Ads1115(ads1115, hertz, (input) => this.convert(FIRST_EXTERNAL + input));
      this.cpu = null;
      this.reset(POWER_ON);
    }

    // avr8js's own reset leaves the peripherals running, so everything is made anew. RAM keeps its contents.
    reset(cause) {
      const before = this.cpu;
      const cpu = (this.cpu = new avr.CPU(this.flash, RAM_BYTES));
      if (before) {
        cpu.cycles = before.cycles;
        cpu.data.set(before.data.subarray(RAM_START), RAM_START);
      }
      cpu.data[MCUSR] = cause;
      cpu.reset = () => {
        this.note("watchdog");
        this.bitten = true;
        this.pauseAt = 0;
      };
      cpu.writeHooks[MCUSR] = (value, old) => ((cpu.data[MCUSR] = old & value), true);
      this.started = this.bitten = this.asleep = this.halted = false;
      this.pauseAt = 0;

      this.ports = PORTS.map(({ config }) => new avr.AVRIOPort(cpu, config));
      this.ports.forEach((port) => port.addListener(() => this.outputsChanged()));
      for (const config of [avr.timer0Config, avr.timer1Config, avr.timer2Config]) new Timer(cpu, config);
      new Adc(cpu, this.supply, (channel) => this.convert(FIRST_ANALOG + channel), () => this.note("adc-trigger"));
      this.usart = new Usart(cpu, this.hertz);
      this.usart.onByteTransmit = (byte) => this.transmitted.push(byte);
      new avr.AVRWatchdog(cpu, avr.watchdogConfig, { frequency: this.hertz });
      new avr.AVREEPROM(cpu, this.eeprom);
      new avr.AVRSPI(cpu, avr.spiConfig, this.hertz);
      cpu.writeHooks[CLKPR] = (value) => void (value & 0x0f && this.note("clock-prescaler"));
      this.attachI2c(new avr.AVRTWI(cpu, avr.twiConfig, this.hertz));
      this.inputs = this.pulledUp = 0;
      this.outputsChanged();
      this.applyInputs();
    }

    // Each byte takes its nine clock pulses, which avr8js leaves to the devices.
    attachI2c(twi) {
      const after = (bits, action) => this.cpu.addClockEvent(action, Math.round((bits * this.hertz) / twi.sclFrequency));
      let device = null;
      twi.eventHandler = {
        start: () => after(1, () => twi.completeStart()),
        stop: () => twi.completeStop(),
        connectToSlave: (address) => {
          device = this.external?.address === address ? this.external : null;
          if (device) device.select();
          else this.unanswered.add(address);
          after(9, () => twi.completeConnect(device !== null));
        },
        writeByte: (byte) => after(9, () => twi.completeWrite(device?.write(byte, this.cpu.cycles) ?? false)),
        readByte: () => after(9, () => twi.completeRead(device?.read(this.cpu.cycles) ?? 0xff)),
      };
    }

    convert(pin) {
      this.converted |= 1 << pin;
      return this.volts[pin] ?? 0;
    }

    outputsChanged() {
      const { data } = this.cpu;
      let driven = 0;
      let high = 0;
      let pulledUp = 0;
      for (let index = 0; index < PORTS.length; index++) {
        const { config, first, count } = PORTS[index];
        const all = (1 << count) - 1;
        driven |= (data[config.DDR] & all) << first;
        high |= (this.ports[index].lastValue & data[config.DDR] & all) << first;
        pulledUp |= (data[config.PORT] & ~data[config.DDR] & all) << first;
      }
      if (((high ^ this.high) | (driven ^ this.driven)) & this.watched) {
        this.edges.push(this.cpu.cycles, high & this.watched, driven & this.watched);
      }
      this.everDriven |= driven;
      this.everMoved |= high ^ this.high;
      this.high = high;
      this.driven = driven;
      if (pulledUp !== this.pulledUp) {
        this.pulledUp = pulledUp;
        this.applyInputs();
      }
    }

    // A pin with nothing on it reads what its pull-up makes of it.
    applyInputs() {
      PORTS.forEach(({ first, count }, index) => {
        for (let pin = first; pin < first + count; pin++) {
          const volts = this.volts[pin];
          const level = volts === undefined ? (this.pulledUp >> pin) & 1 : +(volts > (HIGH_VOLTS * this.supply) / 5);
          if (level !== ((this.inputs >> pin) & 1)) {
            this.inputs ^= 1 << pin;
            this.ports[index].setPin(pin - first, level === 1);
          }
        }
      });
    }

    note(kind) {
      if (this.events.length < MOST_EVENTS) this.events.push([this.cpu.cycles, kind, 2 * this.cpu.pc || 0]);
    }

    // The timers run on, and so does any PWM, until the watchdog or a reset.
    halt(kind) {
      this.note(kind);
      this.halted = true;
      this.cpu.data[0x5f] &= 0x7f;
    }

    run({ until, volts, serial, reset }) {
      this.external?.catchUp(this.cpu.cycles);
      for (const [pin, value] of volts) this.volts[pin] = value;
      if (reset) this.reset(RESET_PIN);
      this.applyInputs();
      const { arriving } = this;
      for (const item of serial) arriving.push(item);
      while (this.cpu.cycles < until) {
        while (arriving.length && arriving[0][0] <= this.cpu.cycles) {
          if (!this.usart.receive(arriving.shift()[1])) this.unheard++;
        }
        this.pauseAt = Math.min(until, arriving.length ? arriving[0][0] : until);
        if (this.asleep || this.halted) this.idle();
        else this.execute();
        if (this.bitten) this.reset(WATCHDOG);
      }
      return {
        edges: this.edges.splice(0),
        transmitted: Buffer.from(this.transmitted.splice(0)).toString("hex"),
        events: this.events.splice(0),
      };
    }

    execute() {
      const { cpu, kinds } = this;
      const { avrInstruction } = avr;
      while (cpu.cycles < this.pauseAt) {
        const kind = kinds[cpu.pc];
        if (kind !== ORDINARY && !this.inspect(kind)) return;
        avrInstruction(cpu);
        cpu.tick();
      }
    }

    // Says whether the instruction is to be executed as usual.
    inspect(kind) {
      const { cpu } = this;
      if (kind === CALL) {
        if (cpu.SP <= this.stackLimit) this.halt("stack-overflow");
      } else if (kind === RESET_VECTOR) {
        if (this.started) this.note("restart");
        this.started = true;
      } else if (kind === ENDLESS) {
        if (!cpu.interruptsEnabled) this.halt("halt");
      } else if (kind === SLEEP) {
        if (!(cpu.data[SMCR] & 1)) return true;
        if (cpu.data[SMCR] & 0x0e) this.note("deep-sleep");
        avr.avrInstruction(cpu);
        this.asleep = true;
      } else {
        this.halt(kind === SELF_PROGRAM ? "self-programming" : "illegal-instruction");
      }
      return !this.halted && !this.asleep;
    }

    idle() {
      const { cpu } = this;
      const { pc } = cpu;
      while (cpu.cycles < this.pauseAt) {
        cpu.tick();
        if (this.asleep && cpu.pc !== pc) return void (this.asleep = false);
        const next = Math.min(cpu.nextClockEvent?.cycles ?? Infinity, this.pauseAt);
        cpu.cycles = Math.max(cpu.cycles + 1, next);
      }
    }

    usage() {
      return {
        driven: this.everDriven,
        moved: this.everMoved,
        converted: this.converted,
        unanswered: [...this.unanswered].sort((a, b) => a - b),
        baud: this.usart.rxEnable ? this.usart.baudRate : null,
        unheard: this.unheard,
      };
    }
  };
};
