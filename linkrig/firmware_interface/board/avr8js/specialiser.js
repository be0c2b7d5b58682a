// Specialises avr8js's own code for one instruction at one address, so that avr8js alone says what an instruction does.
//
// Whatever follows from the opcode is worked out here, and the rest becomes lines of code. These keep the registers in
// the variables r0 to r31, and each flag of SREG in one of f0 to f7. The instruction is taken to go the way that it went
// when it was recorded. Each such assumption is tested by a guard, which leaves before the instruction has had any effect.
// Nothing but numbers is taken from the firmware.
"use strict";

const { bitOf, combine, isKnown } = require("./arithmetic.js");
const { DATA_BYTES, EECR, RAM_START, SREG, TCNT0 } = require("./memory_map.js");
const {
  FLASH_AT, READ, RESET_WATCHDOG, TIMER_COUNT, TIMER_DIRECTION, TIMER_SHIFT, TIMER_TICKED_AT, loadWord,
} = require("./trace_memory.js");

const REGISTERS = 32;
const FLAGS = ["f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7"];

// This has the statements of each opcode that has been seen.
const decoded = new Map();

const isByte = (value) => value[0] === "load8" || (typeof value === "string" && value.startsWith("r"));

function statusOf(flags) {
  return flags.reduce((status, flag, bit) => combine("|", status, combine("<<", flag, bit)), 0);
}

// Thrown for an instruction that must be left to avr8js.
class Untranslatable extends Error {}

// `step` is what processor.js recorded of the instruction. webassembly.js says what a line is.
class Specialiser {
  constructor(cpu, step) {
    this.cpu = cpu;
    this.step = step;
    // This has the variables that hold a known number.
    this.known = new Map();
    this.cycles = 0;
    // The lines that change nothing of the chip come first, and those from its first effect on come after them.
    this.preparation = [];
    this.effects = [];
    this.callsPeripheral = false;
    // Unless this is set, the lines hold for the same opcode anywhere.
    this.dependsOnStep = false;
  }

  // avr8js decodes an opcode with one long chain of ifs, of which this picks out the branch.
  specialise(chain) {
    const opcode = this.cpu.progMem[this.step.pc];
    this.known.set("_opcode", opcode);
    if (!decoded.has(opcode)) {
      let link = chain;
      while (link && !this.evaluate(link[1])) link = link[3][0];
      decoded.set(opcode, link ? link[2] : []);
    }
    this.run(decoded.get(opcode));
  }

  run(statements) {
    for (const [kind, ...parts] of statements) {
      if (kind === "if") this.branch(...parts);
      else this.assign(...parts);
    }
  }

  branch(condition, then, otherwise) {
    const value = this.evaluate(condition);
    // A branch or a skip changes only the program counter and the time, and both of those were recorded.
    const isJump = otherwise.length === 0 && then.some(([, target]) => target === "cpu.pc") && condition !== "pc22Bits";
    if (isJump) {
      this.dependsOnStep = true;
      this.guard(combine(this.step.cycles > 1 ? "===" : "!==", value, 0));
    } else if (isKnown(value)) {
      this.run(value ? then : otherwise);
    } else {
      throw new Untranslatable();
    }
  }

  assign(target, expression) {
    if (target === "cpu.cycles") {
      // A peripheral sees the cycles that the instruction has counted before it reaches that peripheral.
      this.cycles = this.evaluate(expression);
    } else if (target === "cpu.pc") {
      this.dependsOnStep = true;
      const destination = this.evaluate(expression);
      if (!isKnown(destination)) this.guard(combine("!==", destination, this.step.next - 1));
    } else if (this.isStatus(target)) {
      this.assignFlags(expression);
    } else if (Array.isArray(target)) {
      this.store(this.evaluate(target[2]), this.evaluate(expression));
    } else {
      this.set(`_${target}`, this.evaluate(expression));
    }
  }

  assignFlags(expression) {
    // Most statements have the form `sreg |= condition ? flag : 0`, and the other seven flags need no thought.
    const [operator, first, second] = Array.isArray(expression) ? expression : [];
    const changed = operator === "|" && first === "sreg" && second[0] === "?" ? second[2] | second[3] : 0xff;
    this.setFlags((bit) => ((changed >> bit) & 1 ? this.evaluateBit(expression, bit) : this.get(FLAGS[bit])));
  }

  evaluate(node) {
    if (isKnown(node)) return node;
    if (!Array.isArray(node)) return this.lookUp(node);
    const [operator, first, ...rest] = node;
    if (operator === "[]") return this.index(first, this.evaluate(rest[0]));
    if (operator === "()") return this.call(first, ...rest.map((argument) => this.evaluate(argument)));
    if (operator === "?") {
      const condition = this.evaluate(first);
      if (!isKnown(condition)) throw new Untranslatable();
      return this.evaluate(condition ? rest[0] : rest[1]);
    }
    if (operator === "&" && this.readsStatus(first)) {
      // Picking out a single bit first avoids putting all of SREG together to read one flag.
      const picked = this.pickedBit(first, rest[0]);
      if (picked) return combine("<<", this.evaluateBit(picked.from, picked.bit), picked.bit);
    }
    return combine(operator, this.evaluate(first), this.evaluate(rest[0]));
  }

  // For `a & b` where one of them is a known number with a single bit, gives that bit's place and the other operand.
  pickedBit(a, b) {
    const [mask, from] = isKnown(a) ? [a, b] : [this.evaluate(b), a];
    if (!isKnown(mask) || mask <= 0 || mask & (mask - 1)) return null;
    return { from, bit: Math.log2(mask) };
  }

  // Gives one bit of an expression as 0 or 1. This is what takes avr8js's arithmetic on SREG apart into flags.
  evaluateBit(node, bit) {
    if (this.isStatus(node)) return this.get(FLAGS[bit]);
    const [operator, first, second, third] = Array.isArray(node) ? node : [];
    if (operator === "|" || operator === "&" || operator === "^") {
      const a = this.evaluateBit(first, bit);
      const b = this.evaluateBit(second, bit);
      if (operator === "&" && (a === 1 || b === 1)) return a === 1 ? b : a;
      if (operator === "|" && (a === 1 || b === 1)) return 1;
      return combine(operator, a, b);
    }
    if (operator === ">>" && isKnown(second) && bit + second < 8) return this.evaluateBit(first, bit + second);
    if (operator === "?") {
      const then = bitOf(second, bit);
      const otherwise = bitOf(third, bit);
      return then === otherwise ? then : combine("^", this.evaluateTruth(first), otherwise);
    }
    return bitOf(this.evaluate(node), bit);
  }

  evaluateTruth(node) {
    const [operator, first, second] = Array.isArray(node) ? node : [];
    if (operator === ">" || operator === "===" || operator === "!==") return this.evaluate(node);
    if (operator === "&&") return combine("&", this.evaluateTruth(first), this.evaluateTruth(second));
    const picked = operator === "&" && this.pickedBit(first, second);
    return picked ? this.evaluateBit(picked.from, picked.bit) : combine("!==", this.evaluate(node), 0);
  }

  // avr8js's variable `sreg` is always written back to SREG, so the two are treated as one.
  isStatus(node) {
    return node === "sreg" || (Array.isArray(node) && node[1] === "cpu.data" && node[2] === SREG);
  }

  readsStatus(node) {
    return this.isStatus(node) || (node[0] === ">>" && this.isStatus(node[1]));
  }

  lookUp(name) {
    if (name === "sreg") return this.load(SREG);
    if (name === "pc22Bits") return 0;
    if (name === "cpu.pc") {
      this.dependsOnStep = true;
      return this.step.pc;
    }
    if (name === "cpu.cycles") return this.cycles;
    return this.get(`_${name}`);
  }

  index(array, index) {
    if (array === "cpu.data") return this.load(index);
    if (array === "cpu.progBytes") return ["load8", combine("+", index, FLASH_AT)];
    if (index >= this.cpu.progMem.length) throw new Untranslatable();
    return this.cpu.progMem[index];
  }

  call(name, address, value, mask = 0xff) {
    switch (name) {
      case "cpu.readData":
        if (!isKnown(address) || !this.cpu.readHooks[address]) return this.load(address);
        // Only the instruction's first cycle is sure to come before the timer's next event.
        if (address === TCNT0 && this.cycles === 0) return this.timerCount();
        return this.callPeripheral(READ, address, 0);
      case "cpu.writeData":
        // The EEPROM halts the processor, so the recorded time of this instruction might not hold again.
        if (address === EECR) throw new Untranslatable();
        if (!isKnown(address) || !this.cpu.writeHooks[address]) this.store(address, value);
        else this.callPeripheral(mask, address, value);
        return 0;
      case "cpu.onWatchdogReset":
        return this.callPeripheral(RESET_WATCHDOG, 0, 0);
      case "cpu.dataView.getInt8":
        return combine(">>", combine("<<", this.load(address), 24), 24);
      case "cpu.dataView.getUint16":
        if (address >= REGISTERS) return ["load16", address];
        return combine("|", this.load(address), combine("<<", this.load(address + 1), 8));
      case "cpu.dataView.setInt16":
      case "cpu.dataView.setUint16":
        if (address >= REGISTERS) {
          this.effects.push({ value: ["store16", address, value] });
        } else {
          this.store(address, value);
          this.store(address + 1, combine(">>", value, 8));
        }
        return 0;
      default:
        throw new Untranslatable();
    }
  }

  timerCount() {
    const ticks = [">>", ["-", "_now", loadWord(TIMER_TICKED_AT)], loadWord(TIMER_SHIFT)];
    return ["+", loadWord(TIMER_COUNT), ["*", loadWord(TIMER_DIRECTION), ticks]];
  }

  // A call has room for four numbers, so the address of the instruction shares one with that of the peripheral.
  callPeripheral(access, address, value) {
    const addresses = (this.step.pc << 8) | address;
    this.effects.push({ target: "answer", value: ["call", access, addresses, value, combine("+", "_now", this.cycles)] });
    this.callsPeripheral = this.dependsOnStep = true;
    return "answer";
  }

  load(address) {
    if (!isKnown(address)) this.guardRam(address);
    else if (address < 0 || address >= DATA_BYTES) throw new Untranslatable();
    else if (address < REGISTERS) return this.get(`r${address}`);
    else if (address === SREG) return statusOf(FLAGS.map((flag) => this.get(flag)));
    return ["load8", address];
  }

  store(address, value) {
    if (!isKnown(address)) this.guardRam(address);
    else if (address < 0 || address >= DATA_BYTES) throw new Untranslatable();
    else if (address < REGISTERS) return this.set(`r${address}`, isByte(value) ? value : combine("&", value, 0xff));
    else if (address === SREG) return this.setFlags((bit) => bitOf(value, bit));
    this.effects.push({ value: ["store8", address, value] });
  }

  setFlags(valueOf) {
    FLAGS.forEach((flag, bit) => {
      const value = valueOf(bit);
      if (value !== this.get(flag)) this.set(flag, value);
    });
  }

  get(variable) {
    return this.known.get(variable) ?? variable;
  }

  // The names of avr8js's own variables are given an underscore, and last for one instruction.
  set(variable, value) {
    if (isKnown(value)) this.known.set(variable, value);
    else this.known.delete(variable);
    const prepares = variable.startsWith("_") && this.effects.length === 0;
    (prepares ? this.preparation : this.effects).push({ target: variable, value });
  }

  // An address that is only known later must be in RAM, where there is neither a register nor a peripheral.
  guardRam(address) {
    this.guard(["unsigned>=", combine("-", address, RAM_START), DATA_BYTES - RAM_START]);
  }

  guard(leaveIf) {
    if (leaveIf === 0) return;
    if (this.callsPeripheral) throw new Untranslatable();
    this.preparation.push({ leaveIf });
  }

  // Takes a register to hold the value that it was recorded with.
  assume(register, value) {
    this.dependsOnStep = true;
    this.guard(combine("^", this.get(`r${register}`), value));
    this.known.set(`r${register}`, value);
  }
}

module.exports = { FLAGS, Specialiser, Untranslatable, statusOf };
