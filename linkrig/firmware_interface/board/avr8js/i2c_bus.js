// The I²C bus between the chip's TWI and at most one device, and the faults of its wires.
"use strict";

const TWSR = 0xb9;
const TWCR = 0xbc;
const TWSTO = 0x10;
const TWEN = 0x04;
const NO_STATUS = 0xf8;
// A byte takes eight clock pulses and one for its acknowledgement. avr8js leaves that time to the devices.
const BYTE_PULSES = 9;

module.exports = class I2cBus {
  constructor(device, hertz) {
    this.device = device;
    this.hertz = hertz;
    // This is null, "open" if the device is cut off, or "shorted" if the lines are held low.
    this.fault = null;
    this.unanswered = new Set();
    this.cpu = this.twi = this.selected = this.operation = null;
  }

  // Connects the TWI of a CPU that has just been reset.
  attach(cpu, twi) {
    this.cpu = cpu;
    this.twi = twi;
    this.selected = this.operation = null;
    twi.eventHandler = {
      start: () => this.begin(1, () => twi.completeStart()),
      stop: () => this.begin(0, () => twi.completeStop()),
      connectToSlave: (address) => this.begin(BYTE_PULSES, () => twi.completeConnect(this.select(address))),
      writeByte: (byte) => this.begin(BYTE_PULSES, () => twi.completeWrite(this.selected?.write(byte, cpu.cycles) ?? false)),
      readByte: () => this.begin(BYTE_PULSES, () => twi.completeRead(this.selected?.read(cpu.cycles) ?? 0xff)),
    };
    const write = cpu.writeHooks[TWCR];
    cpu.writeHooks[TWCR] = (value, old, address, mask) => {
      if (value & TWEN) return write(value, old, address, mask);
      // Turning the TWI off ends whatever it was doing. That is how Wire recovers after a timeout.
      this.selected = this.operation = null;
      twi.busy = false;
      cpu.data[TWSR] |= NO_STATUS;
      write(value & ~TWSTO, old, address, mask);
      return true;
    };
  }

  setFault(fault) {
    this.fault = fault;
    // A device that has missed some pulses takes no more part in the transfer.
    if (fault === "open") this.selected = null;
    if (fault !== "shorted" && this.operation?.held) this.begin(this.operation.pulses, this.operation.complete);
  }

  select(address) {
    const isPresent = this.device?.address === address;
    if (!isPresent) this.unanswered.add(address);
    this.selected = isPresent && this.fault !== "open" ? this.device : null;
    this.selected?.select();
    return this.selected !== null;
  }

  // The TWI waits for the clock line to rise, so on a shorted bus an operation is held until the bus is mended.
  begin(pulses, complete) {
    const operation = { pulses, complete, held: false };
    this.operation = operation;
    const end = () => {
      if (this.operation !== operation) return;
      operation.held = this.fault === "shorted";
      if (!operation.held) complete();
    };
    if (pulses === 0) end();
    else this.cpu.addClockEvent(end, Math.round((pulses * this.hertz) / this.twi.sclFrequency));
  }
};
