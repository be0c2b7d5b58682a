// Builds the arithmetic of translated code, and works out at once whatever can be.
//
// A value is a number if it is known already. Otherwise it is the name of a variable, or an array of an operator and
// its operands. Comparisons give 0 or 1. webassembly.js turns values into code.
"use strict";

const FOLD = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  ">": (a, b) => Number(a > b),
  "===": (a, b) => Number(a === b),
  "!==": (a, b) => Number(a !== b),
};
const UNCHANGED_BY_ZERO = new Set(["+", "-", "|", "^", "<<", ">>"]);

const isKnown = (value) => typeof value === "number";

function combine(operator, a, b) {
  if (operator === "&&") return combine("&", combine("!==", a, 0), combine("!==", b, 0));
  if (isKnown(a) && isKnown(b)) return FOLD[operator](a, b);
  if (operator === "&" && (a === 0 || b === 0)) return 0;
  if (b === 0 && UNCHANGED_BY_ZERO.has(operator)) return a;
  if (a === 0 && (operator === "|" || operator === "^")) return b;
  return [operator, a, b];
}

function bitOf(value, bit) {
  return combine("&", combine(">>", value, bit), 1);
}

function forEachVariable(value, visit) {
  if (typeof value === "string") visit(value);
  if (!Array.isArray(value)) return;
  for (let index = 1; index < value.length; index++) forEachVariable(value[index], visit);
}

module.exports = { bitOf, combine, forEachVariable, isKnown };
