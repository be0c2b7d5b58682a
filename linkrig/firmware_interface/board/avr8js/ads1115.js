// A Texas Instruments ADS1115, the 16-bit converter on I²C, without its comparator. Times are the host chip's cycles.
"use strict";

const CONVERSION = 0;
const CONFIG = 1;
// The configuration's top bit starts a single conversion when it is written, and says that none runs when it is read.
const START = 0x8000;
const IDLE = 0x8000;
const SINGLE_SHOT = 0x0100;
const FULL_SCALE_VOLTS = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256];
const SAMPLES_PER_SECOND = [8, 16, 32, 64, 128, 250, 475, 860];
// The positive input, and the negative one unless that is ground.
const INPUTS = [[0, 1], [0, 3], [1, 3], [2, 3], [0], [1], [2], [3]];

module.exports = class Ads1115 {
  constructor(address, hertz, voltsAt) {
    Object.assign(this, { address, hertz, voltsAt });
    this.registers = [0, 0x0583, 0x8000, 0x7fff];
    this.pointer = this.position = this.word = 0;
    this.doneAt = Infinity;
  }

  select() {
    this.position = 0;
  }

  write(byte, now) {
    this.catchUp(now);
    if (this.position === 0) this.pointer = byte & 3;
    this.word = ((this.word << 8) | byte) & 0xffff;
    if (++this.position !== 3 || this.pointer === CONVERSION) return true;
    this.registers[this.pointer] = this.pointer === CONFIG ? this.word & ~START : this.word;
    // A conversion that is running ends with the settings that it began with. The new ones apply from the next.
    if (this.pointer !== CONFIG || this.doneAt !== Infinity) return true;
    if (this.word & START || !(this.word & SINGLE_SHOT)) this.begin(now);
    return true;
  }

  read(now) {
    if (this.position++ % 2) return this.word & 0xff;
    this.catchUp(now);
    this.word = this.registers[this.pointer] | (this.pointer === CONFIG && this.doneAt === Infinity ? IDLE : 0);
    return this.word >> 8;
  }

  begin(now) {
    this.converting = this.registers[CONFIG];
    this.doneAt = now + this.hertz / SAMPLES_PER_SECOND[(this.converting >> 5) & 7];
  }

  // Finishes the conversions that were due by `now`. It must be called before the inputs change.
  catchUp(now) {
    while (this.doneAt <= now) {
      const [plus, minus] = INPUTS[(this.converting >> 12) & 7];
      const volts = this.voltsAt(plus) - (minus === undefined ? 0 : this.voltsAt(minus));
      const counts = Math.round((32768 * volts) / FULL_SCALE_VOLTS[(this.converting >> 9) & 7]);
      this.registers[CONVERSION] = Math.min(Math.max(counts, -32768), 32767) & 0xffff;
      if (this.registers[CONFIG] & SINGLE_SHOT) this.doneAt = Infinity;
      else this.begin(this.doneAt);
    }
  }
};
