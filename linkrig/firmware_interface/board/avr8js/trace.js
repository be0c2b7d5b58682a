// Translates a trace, which is a path that the firmware was seen to take, into one function.
//
// The function does just what avr8js would do instruction by instruction, for as long as the firmware keeps to the path
// and neither a clock event nor an interrupt is due. Then it leaves, between two instructions, and avr8js carries on.
// A path that ends where it began becomes a loop.
"use strict";

const { bitOf, combine, forEachVariable } = require("./arithmetic.js");
const { RAM_START, SPL, SREG } = require("./memory_map.js");
const { CALL, ENDLESS, pointerOf } = require("./opcodes.js");
const { FLAGS, Specialiser, Untranslatable, statusOf } = require("./specialiser.js");
const {
  DEADLINE, DONE, INTERRUPT_WAITING, PASS_START, RESET_WATCHDOG, STACK_FLOOR, loadWord, storeWord,
} = require("./trace_memory.js");
const FunctionWriter = require("./webassembly.js");

// The time is checked once for this many instructions. Up to as many are left to avr8js before each clock event.
const STRETCH = 12;
const INTERRUPTS_ON = FLAGS[7];
const REGISTERS = [...Array(32).keys()];

// This has the translations that depend on nothing but the opcode.
const byOpcode = new Map();

// A step has the instruction's `pc` and `kind`, the `pointer` that it found, the `cycles` that it took and the `next` pc.
function specialiseStep(decoder, cpu, step) {
  const opcode = cpu.progMem[step.pc];
  const pointer = pointerOf(opcode);
  const reachesPeripheral = pointer > 0 && step.pointer < RAM_START;
  if (!reachesPeripheral && byOpcode.has(opcode)) return byOpcode.get(opcode);

  const specialiser = new Specialiser(cpu, step);
  if (step.kind === CALL) specialiser.guard(["unsigned>=", loadWord(STACK_FLOOR), ["load16", SPL]]);
  if (step.kind === ENDLESS) specialiser.guard(["===", INTERRUPTS_ON, 0]);
  // A pointer to a peripheral, as in digitalRead(), nearly always points to the same one again.
  if (reachesPeripheral) {
    specialiser.assume(pointer, step.pointer);
    specialiser.assume(pointer + 1, 0);
  }
  specialiser.specialise(decoder);
  const { preparation, effects, callsPeripheral } = specialiser;
  const lines = [...preparation, ...effects];
  const enablesInterrupts = lines.some(({ target, value }) => target === INTERRUPTS_ON && value !== 0);
  const translation = { lines, callsPeripheral, enablesInterrupts };
  if (!specialiser.dependsOnStep) byOpcode.set(opcode, translation);
  return translation;
}

// Translates the steps as far as the first that cannot be, and gives each the `offset` in cycles at which it begins.
function specialise(decoder, cpu, steps) {
  const translated = [];
  let offset = 0;
  try {
    for (const step of steps) {
      translated.push({ offset, ...specialiseStep(decoder, cpu, step) });
      offset += step.cycles;
    }
  } catch (error) {
    if (!(error instanceof Untranslatable)) throw error;
  }
  return translated;
}

// Gives the last step that one check of the time can cover. A peripheral may schedule an event, so a stretch ends there.
function endOfStretch(translated, first) {
  const last = Math.min(first + STRETCH, translated.length) - 1;
  let end = first;
  while (end < last && !translated[end].callsPeripheral) end++;
  return end;
}

// Joins the steps' lines, and leaves wherever avr8js's `tick` might have something to do.
// The variable `start` is the cycle at which this pass along the path began, and `done` counts its instructions.
// A peripheral is told the time from `_now`, the cycle at which its instruction began.
function withChecks(translated) {
  const all = [];
  const leave = (done, leaveIf) => all.push({ target: "done", value: done }, { leaveIf });
  let checkedTo = -1;
  translated.forEach(({ lines, callsPeripheral, enablesInterrupts, offset }, index) => {
    if (index > checkedTo) {
      checkedTo = endOfStretch(translated, index);
      leave(index, [">", combine("+", "start", translated[checkedTo].offset + 1), loadWord(DEADLINE)]);
    }
    all.push({ target: "_now", value: combine("+", "start", offset) });
    for (const line of lines) {
      if (line.leaveIf === undefined) all.push(line);
      else leave(index, line.leaveIf);
    }
    if (callsPeripheral || enablesInterrupts) {
      leave(index + 1, ["&", loadWord(INTERRUPT_WAITING), INTERRUPTS_ON]);
    }
  });
  return all;
}

// Most flags are set again before anything has read them, and working them out is most of an instruction's cost.
function withoutDeadAssignments(lines) {
  const overwritten = new Set();
  const read = new Set();
  const kept = [];
  for (const line of [...lines].reverse()) {
    const { target, value, leaveIf } = line;
    if (target?.startsWith("_")) {
      if (!read.delete(target)) continue;
    } else if (target && value[0] !== "call") {
      if (overwritten.has(target)) continue;
      overwritten.add(target);
    }
    // Leaving writes every register and flag back to the chip.
    if (leaveIf !== undefined) overwritten.clear();
    forEachVariable(leaveIf ?? value, (variable) => {
      overwritten.delete(variable);
      read.add(variable);
    });
    kept.push(line);
  }
  return kept.reverse();
}

// The function takes the registers and flags into its variables, follows the path, and puts them back.
function functionOf(lines) {
  const changed = new Set(lines.map(({ target }) => target));
  const used = new Set(changed);
  for (const { value, leaveIf } of lines) forEachVariable(leaveIf ?? value, (variable) => used.add(variable));
  const registersIn = (variables) => REGISTERS.filter((register) => variables.has(`r${register}`));

  const writer = new FunctionWriter();
  writer.write(registersIn(used).map((register) => ({ target: `r${register}`, value: ["load8", register] })));
  writer.write(FLAGS.map((flag, bit) => ({ target: flag, value: bitOf(["load8", SREG], bit) })));
  writer.loop(lines);
  writer.write(registersIn(changed).map((register) => ({ value: ["store8", register, `r${register}`] })));
  const stores = [["store8", SREG, statusOf(FLAGS)], storeWord(PASS_START, "start"), storeWord(DONE, "done")];
  writer.write(stores.map((value) => ({ value })));
  return writer;
}

// Gives null if not even the first step can be translated. `decoder` is avr8js's chain of ifs, as syntax.js reads it.
// The trace has the `addresses` of its instructions and the `offsets` in cycles at which they begin, each with one more
// for what follows. The first `reached` of the instructions have been executed since power-up. With less time than
// `leastCycles`, it would leave at once. A loop is undoable if restoring the data space takes back all that it has
// done. WDR only notes the time, and may be repeated.
module.exports = function translate(decoder, cpu, program, steps) {
  const translated = specialise(decoder, cpu, steps);
  const { length } = translated;
  if (length === 0) return null;
  const last = steps[length - 1];
  const cycles = translated[length - 1].offset + last.cycles;
  const lines = withChecks(translated);
  const loops = last.next === steps[0].pc;
  if (loops) lines.push({ target: "start", value: ["+", "start", cycles] });
  else lines.push({ target: "done", value: length }, { leaveIf: 1 });
  return {
    run: functionOf(withoutDeadAssignments(lines)).compile(program.memory, program.callPeripheral),
    addresses: Int32Array.from([...steps.slice(0, length).map(({ pc }) => pc), last.next]),
    offsets: Int32Array.from([...translated.map(({ offset }) => offset), cycles]),
    length,
    leastCycles: translated[endOfStretch(translated, 0)].offset + 1,
    isUndoableLoop: loops && lines.every(({ value }) => value?.[0] !== "call" || value[1] === RESET_WATCHDOG),
    reached: 0,
  };
};
