// Reads the small part of JavaScript in which avr8js's instructions are written, and gives a syntax tree.
//
// An expression is a number, a name such as "cpu.data", or an array of an operator and its operands. The operators
// "[]" and "()" index and call. A statement is ["if", condition, then, otherwise] or ["=", target, value].
"use strict";

const TOKEN = /0x[\da-f]+|\d+|[a-z][\w.]*|>>>|===|!==|\+\+|[-+|&]=|<<|>>|&&|\S/gi;
const PRECEDENCE = {
  "&&": 1, "|": 2, "^": 3, "&": 4, "===": 5, "!==": 5, ">": 6, "<<": 7, ">>": 7, ">>>": 7, "+": 8, "-": 8, "*": 9, "%": 9,
};

class Parser {
  constructor(text) {
    this.tokens = text.match(TOKEN);
    this.at = 0;
  }

  next() {
    return this.tokens[this.at++];
  }

  accept(token) {
    if (this.tokens[this.at] !== token) return false;
    this.at++;
    return true;
  }

  expect(token) {
    if (!this.accept(token)) throw new Error(`avr8js has ${this.tokens[this.at]} where ${token} was expected`);
  }

  block() {
    const statements = [];
    this.expect("{");
    while (!this.accept("}")) statements.push(this.statement());
    return statements;
  }

  statement() {
    if (this.accept("if")) {
      const condition = this.operand();
      const then = this.block();
      if (!this.accept("else")) return ["if", condition, then, []];
      return ["if", condition, then, this.tokens[this.at] === "if" ? [this.statement()] : this.block()];
    }
    if (!this.accept("const")) this.accept("let");
    const target = this.expression();
    // A call that stands alone is treated as an assignment to a name that nothing reads.
    if (this.accept(";")) return ["=", "unused", target];
    const operator = this.next();
    const value = operator === "++" ? 1 : this.expression();
    this.expect(";");
    return ["=", target, operator === "=" ? value : [operator[0], target, value]];
  }

  expression() {
    const condition = this.binary(0);
    if (!this.accept("?")) return condition;
    const then = this.expression();
    this.expect(":");
    return ["?", condition, then, this.expression()];
  }

  binary(weakest) {
    let left = this.operand();
    while (PRECEDENCE[this.tokens[this.at]] > weakest) {
      const operator = this.next();
      left = [operator, left, this.binary(PRECEDENCE[operator])];
    }
    return left;
  }

  operand() {
    const token = this.next();
    if (token === "~") return ["^", this.operand(), -1];
    if (token === "!") return ["===", this.operand(), 0];
    if (token === "true") return 1;
    if (/^\d/.test(token)) return Number(token);
    if (token === "(") return this.list(")")[0];
    if (this.accept("[")) return ["[]", token, ...this.list("]")];
    if (this.accept("(")) return ["()", token, ...this.list(")")];
    return token;
  }

  list(closing) {
    const items = [];
    while (!this.accept(closing)) {
      items.push(this.expression());
      this.accept(",");
    }
    return items;
  }
}

// Gives the statements of a function.
module.exports = function parseFunction(source) {
  const body = source.slice(source.indexOf("{"));
  // The one destructuring goes with the comments, since the chip's program counter is known to have 16 bits.
  return new Parser(body.replace(/\/\*.*?\*\/|\/\/.*|const \{ pc22Bits \} = cpu;/g, "")).block();
};
