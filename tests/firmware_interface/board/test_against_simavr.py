"""The same programs on the emulated chip and on simavr, an emulator that shares no code with it.

Where the two disagree, the data sheet decides. Each test says what it leaves out because simavr 1.6 is wrong
or silent there, and test_peripherals.py holds the data sheet's values for those cases.
"""

import random
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest

from linkrig.firmware_interface.board.emulator import Activity, Edge, Upset
from linkrig.firmware_interface.board.image import read_image
from linkrig.firmware_interface.board.pins import mask_of
from tests.firmware_interface.board.programs import compiled
from tests.firmware_interface.board.waveforms import (
    DISCONNECTED,
    HERTZ,
    MODES,
    TOGGLE,
    program,
    random_settings,
    set_mode,
    settled_waveforms,
)
from tests.firmware_interface.builds import run
from tests.tools import require

# simavr acts only between instructions, so its edges can be late by the length of one.
LATE_CYCLES = 3


@pytest.fixture(scope="module")
def simavr_trace(tmp_path_factory):
    if not Path("/usr/include/simavr/sim_avr.h").is_file():
        require("libsimavr-dev")
    folder = tmp_path_factory.mktemp("simavr")
    source = Path(__file__).with_name("simavr_trace.c")
    run(require("gcc"), "-std=c99", "-O2", "-Wall", source, "-lsimavr", "-o", "simavr_trace", cwd=folder)
    return folder / "simavr_trace"


@pytest.fixture
def run_both(chip, simavr_trace, tmp_path):
    """Gives a function that runs the statements `body`, and returns what our chip and simavr's did."""

    def run_both(body, seconds, *, before=""):
        image = read_image(compiled(tmp_path, f"{before}\nint main(void) {{ {body} sei(); for (;;); }}"))
        chip.power_up(image, watched=mask_of(range(2, 20)))
        command = [simavr_trace, str(round(seconds * HERTZ))]
        trace = subprocess.run(command, input=image.flash, stdout=subprocess.PIPE, check=True)
        return chip.run(seconds, {}), read_trace(trace.stdout.decode())

    return run_both


def read_trace(text):
    """Turns the output of simavr_trace.c into what `Emulator.run` gives."""
    edges, transmitted, upsets = [], [], []
    for kind, *numbers in map(str.split, text.splitlines()):
        cycle, *values = map(int, numbers)
        if kind == "edge":
            edges.append(Edge(cycle / HERTZ, *values))
        elif kind == "byte":
            transmitted += values
        else:
            upsets.append(Upset(cycle / HERTZ, "watchdog", 0))
    return Activity(edges, bytes(transmitted), upsets)


def toggles(edges, pin):
    """Gives the cycles at which `pin` changed."""
    return [round(now.time * HERTZ) for before, now in pairwise(edges) if (before.high ^ now.high) >> pin & 1]


def simavr_knows_mode(timer, mode):
    """Its timers never count down, and in CTC mode it takes OCR1A for TOP where ICR1 is meant."""
    counting, top_source = MODES[timer][mode]
    return counting != "up and down" and (counting, top_source) != ("CTC", "ICR")


def simavr_knows_waveform(before, setting, output):
    """Says whether simavr gives the data sheet's waveform on `output` when `setting` follows `before`."""
    if not simavr_knows_mode(setting.timer, setting.mode):
        return False
    # It does not hand a disconnected pin back to its port.
    if setting.action == DISCONNECTED:
        return False
    # With ICR1 for TOP, it ignores a new compare value until the timer is set up again.
    if setting.top_source == "ICR" and before and before.mode == setting.mode:
        return False
    # Without PWM, it undoes a set or a clear at every overflow, as if in fast PWM.
    if setting.counting != "fast":
        return setting.action == TOGGLE
    # In fast PWM, it toggles outputs that cannot toggle, and a compare value of TOP gives the wrong level.
    waveform = setting.waveform(output)
    if not isinstance(waveform, tuple):
        return False
    # It loses a pulse that is over within one instruction.
    return setting.action == TOGGLE or min(waveform) > LATE_CYCLES


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("timer", MODES)
def test_both_give_the_same_waveforms_as_a_timers_settings_change(run_both, timer, seed):
    settings = [setting for setting in random_settings(timer, seed) if simavr_knows_mode(timer, setting.mode)]
    ours, theirs = (settled_waveforms(chip.edges, settings) for chip in run_both(*program(settings)))
    compared = 0
    for index, (before, setting) in enumerate(pairwise([None, *settings])):
        for output in (0, 1):
            if simavr_knows_waveform(before, setting, output):
                assert ours[index][output] == pytest.approx(theirs[index][output], abs=LATE_CYCLES), setting
                compared += 1
    assert compared


@pytest.mark.parametrize(
    ("timer", "mode"),
    [(timer, mode) for timer in MODES for mode in MODES[timer] if simavr_knows_mode(timer, mode)],
)
def test_both_take_a_timers_interrupts_at_the_same_times(run_both, timer, mode):
    setting = next(setting for setting in random_settings(timer, "interrupts") if setting.mode == mode)
    # The handlers toggle A0, A1 and A2.
    vectors = ("COMPB", "COMPA", "OVF")
    handlers = "".join(
        f"ISR(TIMER{timer}_{name}_vect) {{ PINC = {1 << bit}; }}" for bit, name in enumerate(vectors)
    )
    body = f"DDRC = 7; ICR1 = {setting.top};"
    body += f"OCR{timer}A = {setting.compare[0]}; OCR{timer}B = {setting.top // 3};"
    # These clock select bits divide by 64.
    clock = 4 if timer == 2 else 3
    body += f"TIMSK{timer} = 7; {set_mode(timer, mode, DISCONNECTED, clock)}"
    ours, theirs = run_both(body, 4.2 * (setting.top + 1) * 64 / HERTZ, before=handlers)

    # simavr flags an overflow whenever CTC mode clears the counter, and the chip does not.
    pins = (14, 15) if setting.counting == "CTC" else (14, 15, 16)
    # It starts the prescaler with the timer, where the chip's runs freely, so only intervals are compared.
    our_times, their_times = (
        [cycle - toggles(edges, 14)[0] for pin in pins for cycle in toggles(edges, pin)[:3]]
        for edges in (ours.edges, theirs.edges)
    )
    assert len(our_times) == 3 * len(pins)
    # One handler may have to wait for another, and the two emulators take a different time to enter one.
    assert our_times == pytest.approx(their_times, abs=8)


# The bits of each port that are pins, without the UART's.
PORT_PINS = {"B": 0x3F, "C": 0x3F, "D": 0xFC}


def random_port_statement(generator, with_cbi):
    """simavr toggles every high pin when SBI or CBI writes one bit of PINx, so only whole bytes go there."""
    port = generator.choice(list(PORT_PINS))
    byte = generator.getrandbits(8) & PORT_PINS[port]
    bit = generator.choice([1 << bit for bit in range(8) if PORT_PINS[port] >> bit & 1])
    register = generator.choice(["PORT", "DDR"]) + port
    # simavr's open pins keep their last level, so only those that are driven or pulled up are read.
    read = f"_delay_us(1); *next++ = PIN{port} & (DDR{port} | PORT{port});"
    writes = [
        f"{register} = {byte};",
        f"{register} |= {bit};",
        f"PIN{port} = {byte};",
    ]
    if with_cbi:
        writes.append(f"{register} &= ~{bit};")
    return generator.choice([*writes, read])


@pytest.mark.parametrize("with_cbi", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_both_drive_and_read_their_pins_alike(run_both, seed, with_cbi):
    generator = random.Random(seed)
    body = "".join(random_port_statement(generator, with_cbi) for _ in range(300))
    # The readings are sent afterwards, because simavr's UART takes a different time over each byte.
    body += "open_uart(); for (char *reading = readings; reading < next; reading++) put(*reading);"
    ours, theirs = run_both("static char readings[300]; char *next = readings;" + body, 0.03)
    assert [edge[1:] for edge in ours.edges] == [edge[1:] for edge in theirs.edges]
    # Here simavr is right: CBI takes two cycles, and avr8js's core gives it one.
    if not with_cbi:
        assert [edge.time for edge in ours.edges] == [edge.time for edge in theirs.edges]
    assert ours.transmitted == theirs.transmitted
    assert len(ours.transmitted) == body.count("*next++")


@pytest.mark.parametrize("seed", range(4))
def test_both_take_the_same_interrupts_from_their_pins(run_both, seed):
    """The interrupts are on throughout, because simavr forgets one that was flagged before it was enabled."""
    generator = random.Random(seed)
    vectors = ("INT0", "INT1", "PCINT0", "PCINT1", "PCINT2")
    handlers = "".join(f"ISR({name}_vect) {{ put({number}); }}" for number, name in enumerate(vectors))
    body = f"open_uart(); EICRA = {generator.randint(1, 3) << 2 | generator.randint(1, 3)};"
    for number, (port, pins) in enumerate(PORT_PINS.items()):
        body += f"DDR{port} = {pins}; PCMSK{number} = {generator.getrandbits(8) & pins};"
    body += "EIFR = 3; PCIFR = 7; EIMSK = 3; PCICR = 7; sei();"
    for port in generator.choices(list(PORT_PINS), k=40):
        body += f"PORT{port} = {generator.getrandbits(8) & PORT_PINS[port]}; _delay_us(2);"
    ours, theirs = run_both(body, 0.03, before=handlers)
    assert ours.transmitted == theirs.transmitted != b""


@pytest.mark.parametrize("setting", range(10))
def test_both_watchdogs_reset_the_chip_after_the_same_time(run_both, setting):
    """Only the first reset is compared: simavr's chip has no bootloader to turn the watchdog off after it.

    The timeout is set only once, because simavr goes on with the old one when it is changed.
    """
    generator = random.Random(setting)
    timeout = 0.016 * 2**setting
    pauses = [generator.uniform(0.001, 0.015) for _ in range(3)]
    body = f"wdt_enable({setting});" + "".join(f"_delay_ms({1000 * pause}); wdt_reset();" for pause in pauses)
    ours, theirs = run_both(body + "sei(); sleep_mode();", sum(pauses) + timeout + 0.005)
    assert len(ours.upsets) == 1
    # A chip that is asleep in simavr sleeps for 1000 more cycles before it is reset.
    assert ours.upsets[0].time == pytest.approx(theirs.upsets[0].time - 1000 / HERTZ, abs=10 / HERTZ)


@pytest.mark.parametrize(
    ("body", "interrupts", "resets"),
    [
        pytest.param("WDTCSR = _BV(WDIE);", 1, 0, id="interrupt"),
        pytest.param("WDTCSR = _BV(WDE);", 0, 1, id="reset"),
        pytest.param("WDTCSR = _BV(WDIE) | _BV(WDE);", 1, 1, id="interrupt, then reset"),
        pytest.param("wdt_enable(WDTO_30MS); WDTCSR = 0;", 0, 1, id="not off without unlocking"),
        pytest.param("wdt_enable(WDTO_15MS); _delay_ms(10); wdt_disable();", 0, 0, id="off"),
    ],
)
def test_both_watchdogs_begin_alike_in_each_mode(run_both, body, interrupts, resets):
    """Only the first interrupt is compared, because simavr turns it off even where no reset is to follow.

    simavr also never resets a chip that leaves the interrupt waiting.
    """
    once = f"if (!(MCUSR & _BV(WDRF))) {{ DDRC = 1; {body} }}"
    ours, theirs = run_both(once, 0.04, before="ISR(WDT_vect) { PORTC = 1; }")
    our_times, their_times = (
        toggles(chip.edges, 14)[:1] + [upset.time * HERTZ for upset in chip.upsets[:1]]
        for chip in (ours, theirs)
    )
    assert len(our_times) == interrupts + resets
    assert our_times == pytest.approx(their_times, abs=10)
