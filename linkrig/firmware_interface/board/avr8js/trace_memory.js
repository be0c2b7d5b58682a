// The memory that traces share with the rest of the emulator. The chip's data space is at its start.
"use strict";

// After the data space come these 32-bit words, given by their index. Their cycles count from the call of the trace.
const FIRST_WORD = 0x1000 / 4;

module.exports = {
  // The trace is told the cycle of the next event, whether an interrupt is waiting, and how low the stack may go.
  DEADLINE: FIRST_WORD,
  INTERRUPT_WAITING: FIRST_WORD + 1,
  STACK_FLOOR: FIRST_WORD + 2,
  // It answers with the cycle at which its last pass began, and how many instructions of that pass it executed.
  PASS_START: FIRST_WORD + 3,
  DONE: FIRST_WORD + 4,
  // A sketch that waits on micros() reads timer 0 all the time, so a trace works that count out for itself. Until the next
  // event it is TIMER_COUNT + TIMER_DIRECTION * ((cycle - TIMER_TICKED_AT) >> TIMER_SHIFT).
  TIMER_COUNT: FIRST_WORD + 5,
  TIMER_DIRECTION: FIRST_WORD + 6,
  TIMER_TICKED_AT: FIRST_WORD + 7,
  TIMER_SHIFT: FIRST_WORD + 8,
  // Flash has the second page of 64 KB to itself, since LPM can address that much.
  FLASH_AT: 0x10000,
  PAGES: 2,
  // A trace calls out for a peripheral with one of these, or else with the mask of the bits that it writes.
  READ: -1,
  RESET_WATCHDOG: -2,
  loadWord: (index) => ["load32", 4 * index],
  storeWord: (index, value) => ["store32", 4 * index, value],
};
