// Watches the firmware, instruction by instruction, for what is needed to put its clock forward. clock_skip.js does that.
//
// A register or a place on the stack means one thing only at one point of the program, reached through the same calls.
// Such a point is called a site here. Memory is sampled at each site where the firmware is about to read a counter
// that an interrupt keeps, as millis() and micros() do, since no sum of times is half done there.
"use strict";

const { DATA_BYTES, RAM_START } = require("./memory_map.js");
const { CALL, pointerOf } = require("./opcodes.js");

const VECTOR_WORDS = 52;
const SAMPLE_SECONDS = 0.01;
// These bound the memory that a long watch takes.
const MOST_SAMPLES = 400;
const MOST_SITES = 32;
const MOST_FRAMES = 64;

const RET = 0x9508;
const RETI = 0x9518;
const isLds = (opcode) => (opcode & 0xfe0f) === 0x9000;
const isSts = (opcode) => (opcode & 0xfe0f) === 0x9200;
const isPush = (opcode) => (opcode & 0xfe0f) === 0x920f;
const isPop = (opcode) => (opcode & 0xfe0f) === 0x900f;
// These are ADD, ADC, SUB and SBC.
const isSumOrDifference = (opcode) => (opcode & 0xe800) === 0x0800;
const isMov = (opcode) => (opcode & 0xfc00) === 0x2c00;
const registerOf = (opcode) => (opcode >> 4) & 0x1f;

// Gives the address in the data space that an instruction is about to store to, or -1.
function storedAddress(cpu, opcode) {
  if (isSts(opcode)) return cpu.progMem[cpu.pc + 1];
  const pointer = opcode & 0x200 ? pointerOf(opcode) : 0;
  if (pointer === 0) return -1;
  const address = cpu.dataView.getUint16(pointer, true);
  const hasDisplacement = !(opcode & 0x1000);
  if (hasDisplacement) return address + ((opcode & 7) | ((opcode >> 7) & 0x18) | ((opcode >> 8) & 0x20));
  const decrementsFirst = (opcode & 3) === 2;
  return decrementsFirst ? address - 1 : address;
}

module.exports = class ClockWatch {
  constructor(cpu, kinds, hertz) {
    this.cpu = cpu;
    this.kinds = kinds;
    this.hertz = hertz;
    // For each byte, these have when it was last given a value, and the vector of the last interrupt that stored it.
    this.writtenAt = new Float64Array(DATA_BYTES);
    this.storedBy = new Uint8Array(DATA_BYTES);
    // For each vector, these have how often it has been entered, and when that was last.
    this.entries = new Int32Array(VECTOR_WORDS);
    this.enteredAt = new Float64Array(VECTOR_WORDS);
    // The calls and interrupts that are under way. `calls` is a hash of where they were made.
    this.frames = [];
    this.calls = this.vector = 0;
    // Variables mean the same everywhere, so these samples are from all sites.
    this.samples = [];
    this.sampledAt = -Infinity;
    // A site has the `address` that it reads, and its own `samples`.
    this.sites = new Map();
    // This is called before each instruction outside an interrupt, with its site or null.
    this.onInstruction = null;
  }

  beforeInstruction() {
    const { cpu } = this;
    const { pc } = cpu;
    const opcode = cpu.progMem[pc];
    if (pc > 0 && pc < VECTOR_WORDS) {
      this.entries[pc]++;
      this.enteredAt[pc] = cpu.cycles;
      this.enter(cpu.SP, pc);
    }
    if (this.vector === 0) {
      const site = isLds(opcode) ? this.visitSite() : null;
      // Firmware that seldom reads its clock is sampled wherever it is.
      const interval = (site ? 1 : 5) * SAMPLE_SECONDS * this.hertz;
      if (cpu.cycles - this.sampledAt >= interval) {
        this.sampledAt = cpu.cycles;
        this.sample(this.samples);
      }
      this.onInstruction?.(site);
    }
    if (this.kinds[pc] === CALL) this.enter(cpu.SP - 2, this.vector);
    else if (opcode === RET || opcode === RETI) this.leave(cpu.SP);
    else this.noteWrites(opcode);
  }

  enter(stackPointer, vector) {
    this.frames.push({ stackPointer, calls: this.calls, vector: this.vector });
    if (this.frames.length > MOST_FRAMES) this.frames.shift();
    this.calls = (Math.imul(this.calls, 16411) + this.cpu.pc) | 0;
    this.vector = vector;
  }

  // The compiler also calls just to make room on the stack, so one return may end several frames.
  leave(stackPointer) {
    const { frames } = this;
    while (frames.length > 0 && frames[frames.length - 1].stackPointer <= stackPointer) {
      ({ calls: this.calls, vector: this.vector } = frames.pop());
    }
  }

  // Only the instructions that copy, add or subtract are of interest, since times are made with those.
  noteWrites(opcode) {
    const { cpu, writtenAt } = this;
    const now = cpu.cycles;
    const group = opcode >> 12;
    const stored = group >= 8 && group <= 10 ? storedAddress(cpu, opcode) : -1;
    if (stored >= 0) {
      writtenAt[stored] = now;
      this.storedBy[stored] = this.vector;
    } else if (isPush(opcode)) {
      // Saving and restoring a register gives it no new value.
      writtenAt[cpu.SP] = writtenAt[registerOf(opcode)];
    } else if (isPop(opcode)) {
      writtenAt[registerOf(opcode)] = writtenAt[cpu.SP + 1];
    } else if (opcode >> 8 === 0x01 || opcode >> 9 === 0x4b) {
      // MOVW, ADIW and SBIW write a pair.
      const low = group === 0 ? (opcode >> 3) & 0x1e : 24 + ((opcode >> 3) & 6);
      writtenAt[low] = writtenAt[low + 1] = now;
    } else if (group === 4 || group === 5) {
      // These are SBCI and SUBI.
      writtenAt[registerOf(opcode) | 16] = now;
    } else if (isSumOrDifference(opcode) || isMov(opcode) || isLds(opcode) || pointerOf(opcode)) {
      writtenAt[registerOf(opcode)] = now;
    }
  }

  // Gives the site of the LDS that is next, or null unless that begins to read four bytes that an interrupt keeps.
  visitSite() {
    const { cpu, sites } = this;
    const { pc, progMem } = cpu;
    const address = progMem[pc + 1];
    if (!this.isKeptByInterrupt(address) || (isLds(progMem[pc - 2]) && progMem[pc - 1] === address - 1)) return null;
    const key = (Math.imul(this.calls, 16411) + pc) & 0x3fffffff;
    let site = sites.get(key);
    if (!site) {
      if (sites.size === MOST_SITES) this.forgetStalestSite();
      site = { address, samples: [], sampledAt: -Infinity };
      sites.set(key, site);
    }
    if (cpu.cycles - site.sampledAt >= SAMPLE_SECONDS * this.hertz) {
      site.sampledAt = cpu.cycles;
      this.sample(site.samples);
    }
    return site;
  }

  isKeptByInterrupt(address) {
    const { storedBy } = this;
    const vector = address >= RAM_START ? storedBy[address] : 0;
    return vector > 0 && [1, 2, 3].every((place) => storedBy[address + place] === vector);
  }

  forgetStalestSite() {
    const [[key]] = [...this.sites].sort(([, a], [, b]) => a.sampledAt - b.sampledAt);
    this.sites.delete(key);
  }

  sample(samples) {
    const { cycles, data } = this.cpu;
    const { writtenAt, entries, enteredAt } = this;
    samples.push({
      cycles,
      data: data.slice(),
      writtenAt: writtenAt.slice(),
      entries: entries.slice(),
      enteredAt: enteredAt.slice(),
    });
    if (samples.length > MOST_SAMPLES) samples.shift();
  }
};
