// The cells of the EEPROM, as avr8js's AVREEPROM wants them, with a count of the wear on each.
"use strict";

const { EEPROM_BYTES } = require("./memory_map.js");

// The chip ignores the bits of an address that it has no cells for.
const cellAt = (address) => address % EEPROM_BYTES;

module.exports = class Eeprom {
  constructor(hex) {
    this.memory = new Uint8Array(EEPROM_BYTES).fill(0xff);
    this.memory.set(Buffer.from(hex, "hex"));
    // An erasure and the write that follows it are one cycle, whether or not they are one operation.
    this.cycles = new Map();
    this.erased = new Set();
  }

  readMemory(address) {
    return this.memory[cellAt(address)];
  }

  eraseMemory(address) {
    const cell = cellAt(address);
    this.memory[cell] = 0xff;
    this.erased.add(cell);
    this.wear(cell);
  }

  writeMemory(address, value) {
    const cell = cellAt(address);
    this.memory[cell] &= value;
    if (!this.erased.delete(cell)) this.wear(cell);
  }

  wear(cell) {
    this.cycles.set(cell, (this.cycles.get(cell) ?? 0) + 1);
  }
};
