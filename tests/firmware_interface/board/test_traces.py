"""Translated traces must do exactly what avr8js does, one instruction and one tick at a time."""

import json
import random
import struct
import subprocess
from pathlib import Path

import pytest

from linkrig.firmware_interface.board import emulator
from linkrig.firmware_interface.board.image import read_image
from tests.firmware_interface.board.programs import built_sketch, require_emulator

BUSY_SKETCH = """
#include <EEPROM.h>
#include <Wire.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
volatile long pulses;
ISR(TIMER2_COMPA_vect) { pulses++; }
void count() { pulses += 3; }
void setup() {
  Serial.begin(115200); Wire.begin(); attachInterrupt(0, count, CHANGE); TIMSK2 = 2; wdt_enable(WDTO_120MS);
}
void loop() {
  static byte passes;
  char text[40];
  float level = sqrt(analogRead(A3)) * sin(pulses);
  analogWrite(9, level); digitalWrite(5, digitalRead(7));
  sprintf(text, "%ld %d", micros() / 7, Serial.read()); Serial.println(text);
  Wire.requestFrom(0x48, 2); Serial.println(level + Wire.read());
  if (++passes % 8 == 0) { EEPROM.write(passes, pulses); delay(2); sleep_mode(); }
  if (millis() < 200) wdt_reset();
}
"""

# Each pair has the fixed bits of some instructions, and the bits that are chosen at random.
COMPUTING = [
    *((first << 10, 0x3FF) for first in range(1, 12)),  # CPC to MOV, with two registers
    *((first << 12, 0xFFF) for first in (3, 4, 5, 6, 7, 14)),  # CPI to ANDI, and LDI
    *((0x9400 | last, 0x1F0) for last in (0, 1, 2, 3, 5, 6, 7, 10)),  # COM to DEC
    *((first << 8, 0xFF) for first in (1, 2, 3)),  # MOVW and the signed multiplications
    (0x9C00, 0x3FF),  # MUL
    (0x9600, 0x1FF),  # ADIW and SBIW
    (0x9408, 0xF0),  # BSET and BCLR
    (0xF800, 0x7F7),  # BLD, BST, SBRC and SBRS
    (0xF000, 0x41F),  # short branches forwards
    (0x9004, 0x1F1),  # LPM
    (0xB406, 0x1F0),  # IN from TCNT0, which a trace works out for itself
    (0x900F, 0x3F0),  # PUSH and POP
]
ADDRESSING = [
    (0x8000, 0x2FFF),  # LDD and STD
    *((0x9000 | last, 0x3F0) for last in (1, 2, 9, 10, 12, 13, 14)),  # LD and ST
    (0xB000, 0xFFF),  # IN and OUT
    (0x9800, 0x3FF),  # CBI, SBI, SBIC and SBIS
]
RET, RETI, CALL, ICALL, RJMP, SEI, NOP = 0x9508, 0x9518, 0x940E, 0x9509, 0xC000, 0x9478, 0
# These write r16 to a peripheral.
OUT_TCCR0A, OUT_TCCR0B, OUT_SPL, OUT_SPH, STS, TIMSK0 = 0xBD04, 0xBD05, 0xBF0D, 0xBF0E, 0x9300, 0x6E


def ldi(register, value):
    return 0xE000 | (value & 0xF0) << 4 | (register - 16) << 4 | value & 0xF


def random_instructions(dice, count):
    words = []
    for _ in range(count):
        chance = dice.random()
        if chance < 0.06:
            # A pointer is often set to RAM, or else it would hardly ever point there.
            words.append(ldi(dice.choice((27, 29, 31)), dice.choice((0, 1, 2, 7, 8))))
        elif chance < 0.1:
            words += [0x9000 | dice.getrandbits(6) << 4, dice.randrange(dice.choice((0x100, 0x910)))]
        else:
            fixed, free = dice.choice(ADDRESSING if chance < 0.2 else COMPUTING)
            words.append(fixed | dice.getrandbits(16) & free)
    return words + [NOP] * 4


def random_program(seed):
    """A loop of random instructions that calls more of them, while timer 0 interrupts it."""
    dice = random.Random(seed)
    vectors = [0, *[RETI] * 51]
    routine = [*random_instructions(dice, 8), RET]
    vectors[0] = RJMP | len(vectors) + len(routine) - 1
    start = [ldi(16, dice.choice((1, 2))), OUT_TCCR0B, ldi(16, dice.choice((0, 1, 3))), OUT_TCCR0A]
    start += [ldi(16, 1), STS, TIMSK0, SEI]
    stack = [ldi(16, 0xF0), OUT_SPL, ldi(16, 7), OUT_SPH]
    call = dice.choice(([CALL, len(vectors)], [ldi(30, len(vectors)), ldi(31, 0), ICALL]))
    loop = stack + random_instructions(dice, 25) + call + random_instructions(dice, 25)
    words = [*vectors, *routine, *start, *loop, RJMP | -len(loop) - 1 & 0xFFF]
    return struct.pack(f"<{len(words)}H", *words)


def share_in_traces(images, **settings):
    """Fails if the two ways differ. Gives the share of the time in traces, to show that they were used."""
    require_emulator()
    node, package = emulator.find_avr8js()
    scripts = Path(emulator.__file__).with_name("avr8js")
    done = subprocess.run(
        [node, Path(__file__).with_name("compare_with_stepping.js"), package, scripts],
        input=json.dumps({"images": [image.hex() for image in images], **settings}),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return float(done.stdout)


@pytest.mark.parametrize("sketch", [None, BUSY_SKETCH], ids=["example", "busy"])
def test_a_compiled_sketch_runs_as_on_avr8js_alone(tmp_path, sketch):
    image = read_image(built_sketch(tmp_path, sketch))
    assert share_in_traces([image.flash], hot=20, cycles=7e6, pauses=300) > 0.6


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 600), marks=pytest.mark.slow)])
def test_random_instructions_run_as_on_avr8js_alone(seeds):
    assert share_in_traces(map(random_program, seeds), hot=8, cycles=3e4, pauses=40) > 0.2
