// Runs an emulated ATmega328P for emulator.py: one line of JSON in, and one out.
// The argument is the folder of the avr8js package.
"use strict";

const avr = require(process.argv[2]);
const Chip = require("./chip.js")(avr);

let chip = null;

function answer(request) {
  if (request.powerUp) {
    chip = new Chip(request.powerUp);
    return {};
  }
  return request.usage ? chip.usage() : chip.run(request);
}

require("node:readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => process.stdout.write(JSON.stringify(answer(JSON.parse(line))) + "\n"));
