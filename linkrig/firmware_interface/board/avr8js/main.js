// Runs an emulated ATmega328P for emulator.py: one line of JSON in, and one out.
// The argument is the folder of the avr8js package.
"use strict";

const fs = require("node:fs");
const v8 = require("node:v8");

// A trace is good code from the start, so optimising it repays the time only for the very busiest.
v8.setFlagsFromString("--wasm-tiering-budget=30000000");

const avr = require(process.argv[2]);
const Chip = require("./chip.js")(avr);
const Program = require("./program.js");

const STDIN = 0;
const STDOUT = 1;

let program = null;
let chip = null;

// A request is the name of one of these, and its argument.
const COMMANDS = {
  powerUp(settings) {
    if (program?.hex !== settings.flash) program = new Program(settings.flash);
    chip = new Chip(program, settings);
  },
  run: (request) => chip.run(request),
  usage: () => chip.usage(),
  executed: () => Buffer.from(program.executed).toString("base64"),
  observeClock: () => chip.observeClock(),
  skipToWrap: (lead) => chip.skipToWrap(lead),
  setI2cFault: (fault) => chip.setI2cFault(fault),
};

// Node's streams would take longer over each tick than the chip does, so the pipes are used directly.
function* requests() {
  const buffer = Buffer.alloc(1 << 16);
  let text = "";
  for (;;) {
    const size = fs.readSync(STDIN, buffer);
    if (size === 0) return;
    const lines = (text + buffer.toString("latin1", 0, size)).split("\n");
    text = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

for (const [command, argument] of requests()) {
  fs.writeFileSync(STDOUT, JSON.stringify(COMMANDS[command](argument) ?? null) + "\n");
}
