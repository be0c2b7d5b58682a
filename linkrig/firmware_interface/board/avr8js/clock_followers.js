// Decides from samples of memory whether a word follows a clock, as `last = millis()` and `next += 10` do.
//
// A word is the list of its bytes' addresses, the lowest byte first. A clock has its `rate` in counts per cycle, and
// `at(cycle)` gives its count. clock_watch.js takes the samples.
"use strict";

// A time that is noted may be this many seconds old, since the firmware has other things to do.
const TOLERANCE_SECONDS = 0.02;
// The bytes of one variable are written within this many cycles of each other, unless an interrupt comes between.
const TOGETHER_CYCLES = 16;
const NEARLY_ALL = 0.9;
// A word that overflows within a few samples could agree with the clock by chance, unless it does so this often.
const FEWEST_QUICK_CHANGES = 15;

function valueOf(data, word) {
  let value = 0;
  for (let place = word.length - 1; place >= 0; place--) value = 256 * value + data[word[place]];
  return value;
}

function changesOf(samples, word) {
  const changes = [];
  let old = valueOf(samples[0].data, word);
  for (let index = 1; index < samples.length; index++) {
    const { data, cycles, writtenAt } = samples[index];
    const value = valueOf(data, word);
    if (value === old) continue;
    const times = word.map((address) => writtenAt[address]);
    const together = Math.max(...times) - Math.min(...times) <= TOGETHER_CYCLES;
    changes.push({ old, value, after: samples[index - 1].cycles, by: cycles, writtenAt: times[0], together });
    old = value;
  }
  return changes;
}

const nearlyAll = (items, test) => items.filter(test).length >= NEARLY_ALL * items.length;

function follows(changes, word, clock, hertz) {
  const range = 256 ** word.length;
  const tolerance = TOLERANCE_SECONDS * hertz;
  // Gives by how many cycles a count is ahead of the clock, taking the shorter way round.
  const ahead = (count, cycle) => {
    const difference = count - clock.at(cycle);
    return (difference - range * Math.round(difference / range)) / clock.rate;
  };
  const first = changes[0];
  const last = changes[changes.length - 1];

  // Two bytes of micros() overflow every 65 ms, so only the very moment of each write can tell.
  const overflowCycles = range / clock.rate;
  if (overflowCycles < 16 * tolerance) {
    const lead = ahead(last.value, last.writtenAt);
    const keepsLead = ({ value, after, writtenAt }) =>
      writtenAt >= after && Math.abs(ahead(value, writtenAt + lead)) < overflowCycles / 32;
    return changes.length >= FEWEST_QUICK_CHANGES && nearlyAll(changes, keepsLead);
  }

  // In its first minute millis() fits two bytes, and so a short variable with zeros after it would pass for a long one.
  const upperHalfMoved = Math.floor(first.old / 0x10000) !== Math.floor(last.value / 0x10000);
  if (word.length > 2 && !upperHalfMoved && !nearlyAll(changes, ({ together }) => together)) return false;

  // A time stamp is given the time of its change, and a deadline changes when its time has come.
  const isNow = (count, { after, by }) => ahead(count, after) >= -tolerance && ahead(count, by) <= tolerance;
  if (nearlyAll(changes, (change) => isNow(change.value, change))) return true;
  if (nearlyAll(changes, (change) => isNow(change.old, change))) return true;

  // Any other word must keep its distance from the clock, for long enough that standing still would not do.
  const slack = tolerance + Math.max(...changes.map(({ after, by }) => by - after));
  const leads = changes.map(({ value, by }) => ahead(value, by));
  return last.by - first.by > 8 * slack && Math.max(...leads) - Math.min(...leads) <= slack;
}

// Gives the first of the clocks that the word follows, if there is one.
function clockFollowedBy(word, samples, clocks, hertz) {
  const changes = changesOf(samples, word);
  return changes.length > 0 ? clocks.find((clock) => follows(changes, word, clock, hertz)) : undefined;
}

module.exports = { clockFollowedBy, valueOf };
