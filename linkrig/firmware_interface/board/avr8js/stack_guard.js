// Says how low the stack pointer may go.
//
// The main stack grows down towards the variables, and must not reach them. A task's stack may be one of those
// variables, though. The two are told apart by how the pointer got there: it either grew, or was pointed there.
"use strict";

const { RAM_START, SPH, SPL } = require("./memory_map.js");

const FRAME_POINTER = 28;
// The compiler reads the stack pointer at most this many words before it writes it back, to make room for a frame.
const PROLOGUE_WORDS = 10;

const readsStackPointer = (opcode) => (opcode & 0xfe0f) === 0xb60d;
// These are CLI, and IN or OUT with SREG or the stack pointer, which make the writing of its two bytes safe.
const surroundsWrite = (opcode) => opcode === 0x94f8 || (opcode & 0xfe0f) === 0xb60f || (opcode & 0xfe0c) === 0xbe0c;

// For an instruction that ends a 16-bit sum or difference, gives the lower register of the result, and otherwise -1.
function pairCalculatedBy(opcode) {
  const isAdiwOrSbiw = (opcode & 0xfe00) === 0x9600;
  if (isAdiwOrSbiw) return 24 + ((opcode >> 3) & 6);
  const isSbci = (opcode & 0xf000) === 0x4000;
  if (isSbci) return 16 + ((opcode >> 4) & 0xe);
  const isSbcOrAdc = (opcode & 0xfc00) === 0x0800 || (opcode & 0xfc00) === 0x1c00;
  return isSbcOrAdc ? (opcode >> 4) & 0x1e : -1;
}

// Says whether the write to the stack pointer at `pc` makes or frees room on the stack that is in use.
function movesFrame(flash, pc) {
  let before = pc - 1;
  while (surroundsWrite(flash[before])) before--;
  const pair = pairCalculatedBy(flash[before]);
  if (pair === FRAME_POINTER) return true;
  return pair >= 0 && flash.subarray(Math.max(pc - PROLOGUE_WORDS, 0), pc).some(readsStackPointer);
}

module.exports = class StackGuard {
  constructor(cpu, variablesEnd) {
    // A call with the stack pointer at or below this is an overflow.
    this.floor = variablesEnd;
    cpu.writeHooks[SPL] = cpu.writeHooks[SPH] = (value, old, address) => {
      cpu.data[address] = value;
      // Where a task's stack ends cannot be known, so it is only kept inside RAM.
      if (!movesFrame(cpu.progMem, cpu.pc)) this.floor = cpu.SP <= variablesEnd ? RAM_START : variablesEnd;
      return true;
    };
  }
};
