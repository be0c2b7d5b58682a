// Assembles one function into a WebAssembly module.
//
// Node.js compiles WebAssembly to good machine code at once, whereas generated JavaScript runs slowly for seconds first.
// The function can reach only the memory and the functions that it is given. All of its numbers are 32-bit integers.
"use strict";

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTIONS = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const FUNCTION = 0;
const MEMORY = 2;
const FUNCTION_TYPE = 0x60;
const INTEGER = 0x7f;
const NO_RESULT = 0x40;

const BLOCK = 0x02;
const LOOP = 0x03;
const END = 0x0b;
const BRANCH = 0x0c;
const BRANCH_IF = 0x0d;
const CALL = 0x10;
const GET = 0x20;
const SET = 0x21;
const CONSTANT = 0x41;
// A load or a store is followed by its alignment and an offset, which are not used. "call" has four operands.
const OPERATORS = {
  "===": [0x46], "!==": [0x47], ">": [0x4a], "unsigned>=": [0x4f],
  "+": [0x6a], "-": [0x6b], "*": [0x6c], "&": [0x71], "|": [0x72], "^": [0x73], "<<": [0x74], ">>": [0x75], ">>>": [0x76],
  load8: [0x2d, 0, 0], load16: [0x2f, 0, 0], load32: [0x28, 0, 0],
  store8: [0x3a, 0, 0], store16: [0x3b, 0, 0], store32: [0x36, 0, 0],
  call: [CALL, 0],
};

// Numbers are written seven bits to a byte, with the top bit set in all bytes but the last. The signed form that is
// written here is also right where an unsigned number is wanted.
function pushNumber(bytes, number) {
  let rest = number;
  while (rest < -64 || rest > 63) {
    bytes.push((rest & 0x7f) | 0x80);
    rest >>= 7;
  }
  bytes.push(rest & 0x7f);
  return bytes;
}

const sized = (bytes) => pushNumber([], bytes.length).concat(bytes);
const listOf = (...items) => [items.length].concat(...items);
const nameOf = (text) => sized([...Buffer.from(text)]);
const section = (name, ...items) => [SECTIONS[name]].concat(sized(listOf(...items)));

// A line is `{ target, value }`, which sets a variable, `{ value }`, which stores, or `{ leaveIf }`, which ends a loop.
module.exports = class FunctionWriter {
  constructor() {
    this.bytes = [];
    this.variables = new Map();
  }

  write(lines) {
    for (const { target, value, leaveIf } of lines) {
      this.value(leaveIf ?? value);
      if (leaveIf !== undefined) this.bytes.push(BRANCH_IF, 1);
      else if (target) this.variable(SET, target);
    }
  }

  // Repeats the lines until one of them leaves.
  loop(lines) {
    this.bytes.push(BLOCK, NO_RESULT, LOOP, NO_RESULT);
    this.write(lines);
    this.bytes.push(BRANCH, 0, END, END);
  }

  value(value) {
    if (typeof value === "number") {
      this.bytes.push(CONSTANT);
      pushNumber(this.bytes, value);
    } else if (typeof value === "string") {
      this.variable(GET, value);
    } else {
      for (let index = 1; index < value.length; index++) this.value(value[index]);
      for (const byte of OPERATORS[value[0]]) this.bytes.push(byte);
    }
  }

  // Variables begin at 0.
  variable(operation, name) {
    if (!this.variables.has(name)) this.variables.set(name, this.variables.size);
    this.bytes.push(operation);
    pushNumber(this.bytes, this.variables.get(name));
  }

  // Gives the function, which takes and returns nothing. Its operator "call" calls `call`, which returns a number.
  compile(memory, call) {
    const variables = listOf([...pushNumber([], this.variables.size), INTEGER]);
    const bytes = HEADER.concat(
      section("types", [FUNCTION_TYPE, 4, INTEGER, INTEGER, INTEGER, INTEGER, 1, INTEGER], [FUNCTION_TYPE, 0, 0]),
      section(
        "imports",
        [...nameOf("host"), ...nameOf("call"), FUNCTION, 0],
        [...nameOf("host"), ...nameOf("memory"), MEMORY, 0, 0],
      ),
      section("functions", [1]),
      section("exports", [...nameOf("run"), FUNCTION, 1]),
      section("code", sized(variables.concat(this.bytes, END))),
    );
    const compiled = new WebAssembly.Module(Uint8Array.from(bytes));
    return new WebAssembly.Instance(compiled, { host: { call, memory } }).exports.run;
  }
};
