// The sizes of the ATmega328P's memories, and the addresses in its data space that several files need.
"use strict";

module.exports = {
  FLASH_WORDS: 0x4000,
  EEPROM_BYTES: 0x400,
  // The 32 registers come first, then the peripherals, and then RAM.
  RAM_START: 0x100,
  DATA_BYTES: 0x900,
  EECR: 0x3f,
  TCNT0: 0x46,
  SPL: 0x5d,
  SPH: 0x5e,
  SREG: 0x5f,
};
