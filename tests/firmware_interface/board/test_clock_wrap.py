"""Putting the clock forward to its wrap must disturb unsound timing, and nothing else."""

from itertools import pairwise

import pytest

from linkrig.firmware_interface.board.image import read_image
from tests.firmware_interface.board.programs import built_sketch, compiled

BOOT, SKIP, WRAP, END = 0.2, 1.5, 2.2, 3.4

# A pass calls beat() when its time has come. Each has that period in seconds, and the body of loop().
SOUND = {
    "stamp": (0.01, "static U32 last; if (micros() - last >= 10000) { last = micros(); beat(); }"),
    "stepped": (0.01, "static U32 last; if (micros() - last >= 10000) { last += 10000; beat(); }"),
    "deadline": (0.01, "static U32 next; if (long(millis() - next) >= 0) { next += 10; beat(); }"),
    "slow": (0.9, "static U32 last; if (millis() - last >= 900) { last += 900; beat(); }"),
    "slow deadline": (
        0.9,
        "static U32 due; if (long(millis() - due) >= 0) { due = millis() + 900; beat(); }",
    ),
    "delay": (0.01, "delay(10); beat();"),
    "long delay": (1.0, "delay(1000); beat();"),
    "registers": (0.05, "U32 began = millis(); while (millis() - began < 50); beat();"),
    "pushed": (0.04, "U32 began = millis(); wait(); while (millis() - began < 40) wait(); beat();"),
    "heap": (
        0.02,
        "static U32 *last = (U32 *)calloc(4, 1); if (millis() - *last >= 20) *last += 20, beat();",
    ),
    "short": (
        0.02,
        """static volatile struct { uint16_t last, failed; } it;
        if (uint16_t(millis() - it.last) >= 20 && !it.failed) { it.last += 20; beat(); }""",
    ),
    "short micros": (
        0.005,
        "static uint16_t last; if (uint16_t(micros() - last) >= 5000) { last += 5000; beat(); }",
    ),
    "timeout": (
        0.01,
        """static volatile U32 expires = 100;
        delay(10);
        if (long(millis() - expires) < 0 && long(millis() - expires) > -200) beat();
        expires = millis() + 100;""",
    ),
}
UNSOUND = {
    "sum": (0.01, "static U32 last; if (millis() > last + 9) { last = millis(); beat(); }"),
    "deadline": (0.01, "static U32 next; if (micros() >= next) { next += 10000; beat(); }"),
    "float millis": (
        0.01,
        "static float then; float now = millis() / 1e3; if (now - then > 0.0095) { then = now; beat(); }",
    ),
    "float micros": (
        0.01,
        "static float then; float now = micros() / 1e6; if (now - then >= 0.01) { then = now; beat(); }",
    ),
}
SKETCH = """
typedef unsigned long U32;
void beat() { PINB = 2; }
// It uses every register that its caller might keep a time in, so those are on the stack meanwhile.
__attribute__((noinline)) void wait() {
  asm volatile("" ::: "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9");
  asm volatile("" ::: "r10", "r11", "r12", "r13", "r14", "r15", "r16", "r17");
  delay(1);
}
void setup() { pinMode(9, OUTPUT); }
void loop() { %s }
"""


def edges_around_wrap(chip, firmware, found=True, **options):
    chip.power_up(read_image(firmware), watched=0b11 << 9, **options)
    chip.run(BOOT, {})
    chip.observe_clock()
    before = chip.run(SKIP, {}).edges
    assert chip.skip_to_wrap(WRAP - SKIP) is found
    return before + chip.run(END, {}).edges


def wrong_beats(edges, period):
    """The times at which a beat came too early, or was missed."""
    times, slack = [edge.time for edge in edges], 0.0022
    wrong = [min(now, last + period) for last, now in pairwise(times) if abs(now - last - period) > slack]
    if END - times[-1] > period + slack:
        wrong.append(times[-1] + period)
    return wrong


@pytest.mark.parametrize("name", SOUND)
def test_sound_timing_keeps_its_period(chip, tmp_path, name):
    period, body = SOUND[name]
    assert wrong_beats(edges_around_wrap(chip, built_sketch(tmp_path, SKETCH % body)), period) == []


@pytest.mark.parametrize("name", UNSOUND)
def test_unsound_timing_goes_wrong_by_the_wrap(chip, tmp_path, name):
    period, body = UNSOUND[name]
    wrong = wrong_beats(edges_around_wrap(chip, built_sketch(tmp_path, SKETCH % body)), period)
    # Seconds as a float are too coarse long before the wrap.
    earliest = SKIP if name.startswith("float") else WRAP - 2 * period
    assert earliest <= wrong[0] <= WRAP + 2 * period


@pytest.mark.parametrize("megahertz", [16, 8])
def test_millis_and_micros_both_wrap_after_the_lead(chip, tmp_path, megahertz):
    body = """pinMode(10, OUTPUT);
    digitalWrite(9, millis() > 0xFFFF0000); digitalWrite(10, micros() > 0xFF000000);"""
    built_sketch(tmp_path, SKETCH % body, hertz=megahertz * 10**6)
    edges = edges_around_wrap(chip, tmp_path / "arduino_pid.hex", hertz=megahertz * 1e6)
    assert [edge.time for edge in edges] == pytest.approx([SKIP, SKIP, WRAP, WRAP], abs=0.003)


@pytest.mark.parametrize(
    ("counter", "test", "found", "sound"),
    [
        ("uint32_t", "now - last >= 20", True, True),
        ("uint32_t", "now >= last + 20", True, False),
        ("uint16_t", "now - last >= 20", False, True),
    ],
)
def test_a_count_of_ticks_without_the_core_wraps_if_it_has_32_bits(
    chip, tmp_path, counter, test, found, sound
):
    source = f"""volatile {counter} ticks;
    ISR(TIMER1_COMPA_vect) {{ ticks++; }}
    int main(void) {{
        DDRB = 2; OCR1A = 7999; TCCR1B = _BV(WGM12) | 1; TIMSK1 = _BV(OCIE1A);
        for ({counter} last = 0;;) {{
            cli(); {counter} now = ticks; sei(); sleep_mode();
            if ({test}) {{ last += 20; PINB = 2; }}
        }}
    }}"""
    wrong = wrong_beats(edges_around_wrap(chip, compiled(tmp_path, source), found), 0.01)
    assert wrong[:1] == ([] if sound else [pytest.approx(WRAP, abs=0.02)])


def test_a_clock_that_was_not_observed_is_not_found(chip, tmp_path):
    chip.power_up(read_image(built_sketch(tmp_path)), watched=0)
    chip.run(BOOT, {})
    assert not chip.skip_to_wrap(1.0)
    chip.observe_clock()
    assert not chip.skip_to_wrap(1.0)
