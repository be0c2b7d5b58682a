// The data sheet's tables of waveform generation modes. A mode's place in its table is the value of the WGM bits.
"use strict";

// Normal mode is CTC with nothing to clear the counter early, so the two are one kind here.
const NOT_PWM = 0;
const FAST = 1;
const PHASE_CORRECT = 2;
const PHASE_AND_FREQUENCY_CORRECT = 3;

// A mode's `top` is a number, or one of these registers.
const OCRA = -1;
const ICR = -2;

// Only a few PWM modes can toggle a pin, and then only output A.
const TOGGLES_A = true;

function mode(kind, top, togglesA = false) {
  return { kind, top, togglesA };
}

// The reserved modes count as normal mode does.
const MODES_8_BIT = [
  mode(NOT_PWM, 0xff),
  mode(PHASE_CORRECT, 0xff),
  mode(NOT_PWM, OCRA),
  mode(FAST, 0xff),
  mode(NOT_PWM, 0xff),
  mode(PHASE_CORRECT, OCRA, TOGGLES_A),
  mode(NOT_PWM, 0xff),
  mode(FAST, OCRA, TOGGLES_A),
];

const MODES_16_BIT = [
  mode(NOT_PWM, 0xffff),
  mode(PHASE_CORRECT, 0xff),
  mode(PHASE_CORRECT, 0x1ff),
  mode(PHASE_CORRECT, 0x3ff),
  mode(NOT_PWM, OCRA),
  mode(FAST, 0xff),
  mode(FAST, 0x1ff),
  mode(FAST, 0x3ff),
  mode(PHASE_AND_FREQUENCY_CORRECT, ICR),
  mode(PHASE_AND_FREQUENCY_CORRECT, OCRA, TOGGLES_A),
  mode(PHASE_CORRECT, ICR),
  mode(PHASE_CORRECT, OCRA, TOGGLES_A),
  mode(NOT_PWM, ICR),
  mode(NOT_PWM, 0xffff),
  mode(FAST, ICR, TOGGLES_A),
  mode(FAST, OCRA, TOGGLES_A),
];

module.exports = { NOT_PWM, FAST, PHASE_CORRECT, PHASE_AND_FREQUENCY_CORRECT, OCRA, ICR, MODES_8_BIT, MODES_16_BIT };
