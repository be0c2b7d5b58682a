// The chip's pins: what is wired to them, and what the chip drives them to. They are numbered as in pins.py.
"use strict";

const MCUCR = 0x55;
const PULL_UPS_OFF = 0x10;
const UCSR0B = 0xc1;
const RXEN = 0x10;
const TXEN = 0x08;
const RXD = 1 << 0;
const TXD = 1 << 1;

module.exports = (avr) => {
  const { Port: CorrectedPort } = require("./peripherals.js")(avr);
  const PORTS = [
    { config: avr.portDConfig, first: 0, count: 8 },
    { config: avr.portBConfig, first: 8, count: 6 },
    { config: avr.portCConfig, first: 14, count: 6 },
  ];

  // A port from which a peripheral can take pins, whatever the firmware writes to DDR and PORT.
  class Port extends CorrectedPort {
    forcedInput = 0;
    forcedHigh = 0;

    force(input, high) {
      const { PORT, DDR } = this.portConfig;
      this.forcedInput = input;
      this.forcedHigh = high;
      this.writeGpio(this.cpu.data[PORT], this.cpu.data[DDR]);
      this.updatePinRegister(this.cpu.data[DDR]);
    }

    writeGpio(value, ddr) {
      super.writeGpio(value | this.forcedHigh, (ddr | this.forcedHigh) & ~this.forcedInput);
    }

    updatePinRegister(ddr) {
      super.updatePinRegister((ddr | this.forcedHigh) & ~this.forcedInput);
    }
  }

  // Sets of pins are masks. Edges are kept for the `watched` ones, as three numbers each: cycle, high and driven.
  return class Pins {
    constructor(supply, watched) {
      this.supply = supply;
      this.watched = watched;
      // An open pin has null here, or nothing.
      this.volts = [];
      this.edges = [];
      this.high = this.driven = this.pulledUp = this.inputs = this.grounded = 0;
      this.everDriven = this.everMoved = this.everConverted = 0;
      this.cpu = this.ports = null;
    }

    // Makes the ports of a CPU that has just been reset.
    attach(cpu) {
      this.cpu = cpu;
      this.ports = PORTS.map(({ config }) => new Port(cpu, config));
      for (const port of this.ports) port.addListener(() => this.outputsChanged());
      cpu.writeHooks[MCUCR] = (value) => {
        cpu.data[MCUCR] = value;
        this.outputsChanged();
        return true;
      };
      this.inputs = this.pulledUp = 0;
      this.outputsChanged();
      this.applyInputs();
    }

    // The receiver makes D0 an input. The transmitter makes D1 an output, which is shown at its idle level, high.
    // This must be called after the UART has been made.
    attachUart() {
      const { writeHooks } = this.cpu;
      const write = writeHooks[UCSR0B];
      writeHooks[UCSR0B] = (value, old, address, mask) => {
        if ((value ^ old) & (RXEN | TXEN)) this.ports[0].force(value & RXEN ? RXD : 0, value & TXEN ? TXD : 0);
        return write(value, old, address, mask);
      };
    }

    // Holds these pins at 0 V, and lets go of any others.
    ground(mask) {
      this.grounded = mask;
      this.applyInputs();
    }

    // A pin with nothing on it is at what its pull-up makes of it.
    voltsAt(pin) {
      if ((this.grounded >> pin) & 1) return 0;
      return this.volts[pin] ?? ((this.pulledUp >> pin) & 1) * this.supply;
    }

    convert(pin) {
      this.everConverted |= 1 << pin;
      return this.voltsAt(pin);
    }

    outputsChanged() {
      let driven = 0;
      let high = 0;
      let pulledUp = 0;
      for (let index = 0; index < PORTS.length; index++) {
        const { first, count } = PORTS[index];
        const { lastValue, lastDdr } = this.ports[index];
        const all = (1 << count) - 1;
        driven |= (lastDdr & all) << first;
        high |= (lastValue & lastDdr & all) << first;
        pulledUp |= (lastValue & ~lastDdr & all) << first;
      }
      if (this.cpu.data[MCUCR] & PULL_UPS_OFF) pulledUp = 0;
      if (((high ^ this.high) | (driven ^ this.driven)) & this.watched) {
        this.edges.push(this.cpu.cycles, high & this.watched, driven & this.watched);
      }
      // What the UART does to its pin is not the firmware working that pin.
      const own = ~this.ports[0].forcedHigh;
      this.everDriven |= driven & own;
      this.everMoved |= (high ^ this.high) & this.everDriven & own;
      this.high = high;
      this.driven = driven;
      if (pulledUp !== this.pulledUp) {
        this.pulledUp = pulledUp;
        this.applyInputs();
      }
    }

    applyInputs() {
      PORTS.forEach(({ first, count }, index) => {
        for (let pin = first; pin < first + count; pin++) {
          const level = this.voltsAt(pin) > this.supply / 2 ? 1 : 0;
          if (level !== ((this.inputs >> pin) & 1)) {
            this.inputs ^= 1 << pin;
            this.ports[index].setPin(pin - first, level === 1);
          }
        }
      });
    }
  };
};
