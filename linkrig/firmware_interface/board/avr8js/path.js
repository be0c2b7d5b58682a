// Chooses how much of a recorded path is made into a trace.
"use strict";

const LONGEST_TRACE = 200;
// A loop of fewer passes than this, such as a shift by two bits, is written out as part of the path around it.
const FEWEST_PASSES = 5;
// A trace hands over to another only after this many instructions, because that takes about as long as they do.
const SHORTEST_TRACE = 24;
// This is enough to see the longest loop twice.
const STEPS_WANTED = 2 * LONGEST_TRACE;

// Gives the number of instructions in the loop that the path begins with at `first`, or 0 if there is none.
function loopAt(steps, first) {
  const available = steps.length - first;
  for (let length = 1; 2 * length <= available; length++) {
    const end = first + Math.min(FEWEST_PASSES * length, available);
    let index = first + length;
    while (index < end && steps[index].pc === steps[index - length].pc) index++;
    if (index === end) return length;
  }
  return 0;
}

// `traces` has those that exist already, by their first address.
function choosePath(steps, traces) {
  const loop = loopAt(steps, 0);
  if (loop > 0) return steps.slice(0, loop);
  for (let length = 1; length < Math.min(steps.length, LONGEST_TRACE); length++) {
    const { pc } = steps[length];
    const meetsTrace = length >= SHORTEST_TRACE && traces[pc] !== null;
    const meetsLoop = pc <= steps[length - 1].pc && loopAt(steps, length) > 0;
    if (meetsTrace || meetsLoop) return steps.slice(0, length);
  }
  return steps.slice(0, LONGEST_TRACE);
}

module.exports = { STEPS_WANTED, choosePath };
