// Runs firmware on two chips, one with translated traces and one on avr8js alone, and fails where they first differ.
// The arguments are the folders of avr8js and of linkrig's scripts. The input is JSON: { images, hot, cycles, pauses }.
// It prints the share of the time that was spent in traces.
"use strict";

const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");

const avr = require(process.argv[2]);
const Chip = require(path.join(process.argv[3], "chip.js"))(avr);
const Program = require(path.join(process.argv[3], "program.js"));

const { images, hot, cycles, pauses } = JSON.parse(fs.readFileSync(0, "utf8"));
const SETTINGS = { eeprom: "", hertz: 16e6, supply: 5, stackLimit: 0x200, watched: 0xfffff, ads1115: 0x48 };

let seed = 1;
function random(below) {
  seed = (seed * 48271) % 0x7fffffff;
  return seed % below;
}

let traced = 0;
function countTracedCycles({ processor, cpu }) {
  const { runTrace } = Object.getPrototypeOf(processor);
  processor.runTrace = (trace) => {
    const before = cpu.cycles;
    const ran = runTrace.call(processor, trace);
    traced += cpu.cycles - before;
    return ran;
  };
}

function outcome(chip, request) {
  const answer = chip.run(request);
  const { cycles, pc, data } = chip.cpu;
  return { ...answer, cycles, pc, data: Buffer.from(data).toString("hex"), usage: chip.usage() };
}

images.forEach((image, number) => {
  const programs = [new Program(image, hot), new Program(image, Infinity)];
  programs[1].handlers.fill(avr.avrInstruction);
  // The second power-up begins with the traces of the first, and is shorter, so that less of them is executed.
  for (const end of [0.9 * cycles, 0.1 * cycles]) {
    const [fast, slow] = programs.map((program) => new Chip(program, SETTINGS));
    for (let until = 0; until < end; ) {
      const serial = random(4) ? [] : [[until + random(2000), random(256)]];
      until += 1 + random(Math.round((2 * cycles) / pauses));
      const volts = [[2, 5 * random(2)], [7, random(50) ? 5 : 0], [16, 2.5], [17, random(500) / 100], [22, random(4)]];
      const request = { until, volts, serial, reset: slow.processor.halted };
      // Watching the clock runs traces in another way, which must make no difference either.
      if (!fast.observing && until > 0.7 * cycles) fast.observeClock();
      countTracedCycles(fast);
      assert.deepStrictEqual({ number, ...outcome(fast, request) }, { number, ...outcome(slow, request) });
      assert.ok(Buffer.compare(programs[0].executed, programs[1].executed) === 0, `image ${number}: executed differs`);
    }
  }
});
console.log(traced / (cycles * images.length));
