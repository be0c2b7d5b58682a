"""Small programs for the ATmega328P, built with the real compiler."""

import os
import shutil
from pathlib import Path

import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.board.emulator import find_avr8js
from tests.firmware_interface.builds import make, run
from tests.tools import require

SKETCH = Path(__file__).parents[3] / "examples" / "arduino_pid"

_PRELUDE = """
#define F_CPU 16000000UL
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdlib.h>
#include <util/delay.h>
#ifdef __AVR_ATmega328P__
static inline int measure(int channel) {
    ADMUX = _BV(REFS0) | channel;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}
static inline void open_uart(void) { UBRR0 = 16; UCSR0A = _BV(U2X0); UCSR0B = _BV(TXEN0) | _BV(RXEN0); }
static inline void put(char byte) { loop_until_bit_is_set(UCSR0A, UDRE0); UDR0 = byte; }
static inline char get(void) { loop_until_bit_is_set(UCSR0A, RXC0); return UDR0; }
#endif
"""

_WITH_LIBRARIES = """
WIRE = $(ARDUINO)/libraries/Wire/src
FLAGS += -I$(WIRE) -I$(ARDUINO)/libraries/EEPROM/src
SOURCES += $(WIRE)/Wire.cpp $(WIRE)/utility/twi.c $(CORE)/WInterrupts.c
"""


def require_emulator():
    try:
        find_avr8js()
    except InputError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


def compiled(folder, source, chip="atmega328p"):
    """Writes firmware.elf, and firmware.hex beside it, and gives the first."""
    (folder / "firmware.c").write_text(_PRELUDE + source)
    run(
        require("avr-gcc"),
        f"-mmcu={chip}",
        "-std=gnu99",
        "-Os",
        "-g",
        "firmware.c",
        "-o",
        "firmware.elf",
        cwd=folder,
    )
    run(require("avr-objcopy"), "-O", "ihex", "firmware.elf", "firmware.hex", cwd=folder)
    return folder / "firmware.elf"


def built_sketch(folder, text=None, hertz=16_000_000):
    """The example's sketch, or another `text`, built with the Arduino core. Its .elf is beside the .hex.

    A text that includes Wire.h may also use that library, EEPROM.h and attachInterrupt().
    """
    if not Path("/usr/share/arduino/hardware/arduino/avr/cores").is_dir():
        require("arduino-core-avr")
    shutil.copy(SKETCH / "Makefile", folder)
    (folder / "arduino_pid.ino").write_text(
        text or (SKETCH / "arduino_pid.ino").read_text(encoding="utf-8"), encoding="utf-8"
    )
    if text and "<Wire.h>" in text:
        with (folder / "Makefile").open("a") as makefile:
            makefile.write(_WITH_LIBRARIES)
    make(folder, f"F_CPU={hertz}L")
    return folder / "arduino_pid.hex"
