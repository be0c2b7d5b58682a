// What can be told about an instruction from its opcode, without executing it.
"use strict";

// The kinds of instruction. All but the first must be looked at before they are executed.
const ORDINARY = 1;
const CALL = 2;
const ENDLESS = 3;
const SLEEP = 4;
const ILLEGAL = 5;
const SELF_PROGRAM = 6;
const RESET_VECTOR = 7;

// Masks and values of the opcodes that are reserved, or that only larger AVRs have. Erased flash is the first.
const ILLEGAL_OPCODES = [
  [0xf808, 0xf808], [0xfe0e, 0x9006], [0xffff, 0x95d8], [0xfeff, 0x9419], [0xfe0c, 0x9204], [0xff0f, 0x940b],
  [0xfc07, 0x9003], [0xfc0f, 0x9008], [0xfe0f, 0x9404],
];

const X = 26;
const Y = 28;
const Z = 30;
// The pointer of LD or ST, by the last four bits of the opcode. Those of LDS, STS, LPM, PUSH and POP are missing.
const POINTERS = { 1: Z, 2: Z, 9: Y, 10: Y, 12: X, 13: X, 14: X };

function classify(opcode, address) {
  if (address === 0) return RESET_VECTOR;
  if ((opcode & 0xfe0e) === 0x940e || (opcode & 0xf000) === 0xd000 || opcode === 0x9509) return CALL;
  if (opcode === 0x9588) return SLEEP;
  if (opcode === 0xcfff) return ENDLESS;
  if (opcode === 0x95e8) return SELF_PROGRAM;
  const reserved = opcode > 0 && opcode < 0x100;
  return reserved || ILLEGAL_OPCODES.some(([mask, value]) => (opcode & mask) === value) ? ILLEGAL : ORDINARY;
}

// Gives the lower register of the pointer through which an instruction reaches the data space, or 0 if it has none.
function pointerOf(opcode) {
  if ((opcode & 0xd000) === 0x8000) return opcode & 8 ? Y : Z;
  if ((opcode & 0xfc00) === 0x9000) return POINTERS[opcode & 0xf] ?? 0;
  return 0;
}

// LDS, STS, JMP and CALL are followed by a word that holds their address.
function wordsOf(opcode) {
  return (opcode & 0xfc0f) === 0x9000 || (opcode & 0xfe0c) === 0x940c ? 2 : 1;
}

module.exports = { ORDINARY, CALL, ENDLESS, SLEEP, ILLEGAL, SELF_PROGRAM, RESET_VECTOR, classify, pointerOf, wordsOf };
