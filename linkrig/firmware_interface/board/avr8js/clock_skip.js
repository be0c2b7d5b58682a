// Leaves the firmware as if it had idled until its clock is about to wrap.
//
// The counters that a timer's interrupt keeps are found by how they count. The same time is then added to them and to
// every word that was seen to follow them, so that no difference between two times changes.
"use strict";

const { clockFollowedBy, valueOf } = require("./clock_followers.js");
const { DATA_BYTES, RAM_START } = require("./memory_map.js");

const WRAP = 2 ** 32;
// The vectors of the three timers lie from the first of these to the second.
const TIMER2_COMPA = 0x0e;
const TIMER0_OVF = 0x20;
// The Arduino core takes timer 0 to count to 256 with a prescaler of 64.
const CORE_PRESCALER = 64;
const CORE_TICKS = 256;
const FEWEST_INTERRUPTS = 10;
// A site must have been watched for this many seconds to show which of its registers follow the clock.
const SITE_SECONDS = 0.3;

const wordAt = (address, length, direction) => Array.from({ length }, (_, place) => address + direction * place);

// Gives each 32-bit word that a timer's interrupt keeps, with how it has counted.
function countersIn(watch) {
  const last = watch.samples.at(-1);
  const counters = [];
  for (let address = RAM_START; last && address < DATA_BYTES; address++) {
    const vector = watch.storedBy[address];
    if (vector < TIMER2_COMPA || vector > TIMER0_OVF || !watch.isKeptByInterrupt(address)) continue;
    const since = watch.samples.find(({ entries }) => entries[vector] > 0) ?? last;
    const interrupts = last.entries[vector] - since.entries[vector];
    if (interrupts < FEWEST_INTERRUPTS) continue;
    const word = wordAt(address, 4, 1);
    const value = valueOf(last.data, word);
    const advance = (value - valueOf(since.data, word)) >>> 0;
    const countedAt = last.enteredAt[vector];
    const period = (countedAt - since.enteredAt[vector]) / interrupts;
    counters.push({ word, vector, value, advance, interrupts, countedAt, period });
  }
  return counters;
}

// Gives the clock of a counter that gains `step` at each interrupt. `shift` makes it reach `target` at the cycle `wrapAt`.
function clockOf({ word, value, countedAt, period }, step, target, wrapAt) {
  const rate = step / period;
  const at = (cycle) => value + rate * (cycle - countedAt);
  return { word, rate, at, shift: Math.round(target - at(wrapAt)) };
}

// Gives the `counters` that must be moved, and the `clocks` that the firmware makes of them.
function findClocks(watch, wrapAt) {
  const all = countersIn(watch);
  const countsInterrupts = all.filter(({ advance, interrupts }) => advance === interrupts);

  const millisecondsEach = (CORE_PRESCALER * CORE_TICKS * 1000) / watch.hertz;
  const countsMilliseconds = ({ advance, interrupts }) => Math.abs(advance - interrupts * millisecondsEach) <= 1;
  const overflows = countsInterrupts.find(({ vector }) => vector === TIMER0_OVF);
  const others = all.filter((counter) => counter.vector === TIMER0_OVF && counter !== overflows);
  const milliseconds = others.find(countsMilliseconds);
  if (overflows && milliseconds) {
    const microsecondsEach = CORE_TICKS * Math.floor(CORE_PRESCALER / Math.floor(watch.hertz / 1e6));
    const millis = clockOf(milliseconds, millisecondsEach, WRAP, wrapAt);
    const count = clockOf(overflows, 1, (1000 * WRAP) / microsecondsEach, wrapAt);
    const micros = {
      rate: microsecondsEach * count.rate,
      at: (cycle) => microsecondsEach * count.at(cycle),
      shift: microsecondsEach * count.shift,
    };
    return { counters: [millis, count], clocks: [millis, micros] };
  }

  // Without the core, any count of a timer's interrupts is a clock. One that is higher than it can be yet is a short
  // count with another variable after it.
  const plausible = countsInterrupts.filter(({ value, countedAt, period }) => value <= countedAt / period + 0xff);
  const counters = plausible.map((counter) => clockOf(counter, 1, WRAP, wrapAt));
  return { counters, clocks: counters };
}

// Gives the words that might be a time, the longest first. Registers that have been pushed lie the other way round.
function* candidates(variablesEnd, site) {
  for (const length of [4, 2]) {
    for (let address = RAM_START; address + length <= variablesEnd; address++) yield [wordAt(address, length, 1), null];
    if (!site) continue;
    for (let register = 0; register + length <= 32; register += 2) yield [wordAt(register, length, 1), site];
    for (let address = RAM_START; address + length <= DATA_BYTES; address++) {
      yield [wordAt(address, length, 1), site];
      yield [wordAt(address + length - 1, length, -1), site];
    }
  }
}

function putForward(watch, { counters, clocks }, variablesEnd, site) {
  const { data } = watch.cpu;
  const moved = new Set();
  const move = (word, shift) => {
    const value = (valueOf(data, word) + shift) >>> 0;
    word.forEach((address, place) => {
      data[address] = value >>> (8 * place);
      moved.add(address);
    });
  };
  watch.sample(watch.samples);
  if (site) watch.sample(site.samples);
  for (const { word, shift } of counters) move(word, shift);
  for (const [word, source] of candidates(variablesEnd, site)) {
    if (word.some((address) => moved.has(address))) continue;
    const clock = clockFollowedBy(word, (source ?? watch).samples, clocks, watch.hertz);
    if (clock) move(word, clock.shift);
  }
}

// Says whether a clock was found. If so it will wrap in `lead` cycles, and `onDone` is called once it has been moved.
// That is when the firmware next reads it at a site that is known well enough, which is usually within microseconds.
module.exports = function skipToWrap(watch, variablesEnd, lead, onDone) {
  const { cpu, hertz } = watch;
  const found = findClocks(watch, cpu.cycles + lead);
  if (found.counters.length === 0) return false;
  const readsClock = (site) => found.counters.some(({ word }) => word[0] === site.address);
  const isEverRead = [...watch.sites.values()].some(readsClock);
  const latest = cpu.cycles + Math.min(SITE_SECONDS * hertz, lead / 2);
  const isKnown = (site) => cpu.cycles >= latest || cpu.cycles - site.samples[0].cycles >= SITE_SECONDS * hertz;
  watch.onInstruction = (site) => {
    if (isEverRead && !(site && readsClock(site) && isKnown(site))) return;
    putForward(watch, found, variablesEnd, site);
    onDone();
  };
  return true;
};
