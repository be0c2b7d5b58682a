// A firmware image in flash, with the traces that have been translated from it. It is kept from one power-up to the next.
"use strict";

const { DATA_BYTES, FLASH_WORDS, RAM_START } = require("./memory_map.js");
const { classify } = require("./opcodes.js");
const { FLASH_AT, PAGES } = require("./trace_memory.js");

// A trace begins at an address once the firmware has jumped there this often.
// Translating rarer code costs more than it saves.
const HOT = 400;

module.exports = class Program {
  // `hex` is the flash in hexadecimal digits. With `hot` at Infinity, nothing is translated.
  constructor(hex, hot = HOT) {
    const bytes = new Uint8Array(2 * FLASH_WORDS).fill(0xff);
    bytes.set(Buffer.from(hex, "hex"));
    this.hex = hex;
    this.hot = hot;
    this.flash = new Uint16Array(bytes.buffer);
    this.kinds = Uint8Array.from(this.flash, classify);
    // This has the function that executes each instruction, once that is first needed.
    this.handlers = new Array(FLASH_WORDS).fill(null);
    this.arrivals = new Int32Array(FLASH_WORDS);
    this.retries = new Uint8Array(FLASH_WORDS);
    this.traces = new Array(FLASH_WORDS).fill(null);
    // This has a 1 for each word at which an instruction has been executed since power-up.
    this.executed = new Uint8Array(FLASH_WORDS);
    // Traces are bound to this memory, so each new CPU is given the same.
    this.memory = new WebAssembly.Memory({ initial: PAGES });
    this.data = new Uint8Array(this.memory.buffer, 0, DATA_BYTES);
    this.words = new Int32Array(this.memory.buffer);
    new Uint8Array(this.memory.buffer).set(bytes, FLASH_AT);
    // They are bound to this function too, which leads to whichever processor runs the program now.
    this.processor = null;
    this.callPeripheral = (access, addresses, value, cycle) =>
      this.processor.callPeripheral(access, addresses, value, cycle);
  }

  powerUp() {
    this.data.fill(0);
    this.executed.fill(0);
    for (const trace of this.traces) {
      if (trace) trace.reached = 0;
    }
  }

  // Gives a CPU as it is after a reset, with RAM as it was before.
  newCpu(avr) {
    const { data } = this;
    const cpu = new avr.CPU(this.flash, DATA_BYTES - RAM_START);
    data.set(cpu.data.subarray(0, RAM_START));
    cpu.data = data;
    cpu.data16 = new Uint16Array(data.buffer, 0, DATA_BYTES / 2);
    cpu.dataView = new DataView(data.buffer, 0, DATA_BYTES);
    return cpu;
  }

  // Notes that a trace has got further than it had before.
  markReached(trace, count) {
    while (trace.reached < count) this.executed[trace.addresses[trace.reached++]] = 1;
  }
};
