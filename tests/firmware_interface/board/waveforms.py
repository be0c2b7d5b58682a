"""Generated programs that change a timer's settings as it runs, and the data sheet's waveforms for them."""

import random
from itertools import pairwise
from typing import NamedTuple

HERTZ = 16e6
#: The pins of each timer's outputs A and B.
OUTPUTS = {0: (6, 5), 1: (9, 10), 2: (11, 3)}
DRIVE_OUTPUTS = "DDRB = 0x0E; DDRD = 0x68;"
#: A generated program toggles this pin, PC0, after each setting. No timer has an output on its port.
MARKER = 14
#: The values of the bits COMnx1:0. In the PWM modes, CLEAR is non-inverting and SET is inverting.
DISCONNECTED, TOGGLE, CLEAR, SET = range(4)

# The dividers that the clock select bits choose, from 1 upwards.
_DIVIDERS = {0: (1, 8, 64, 256, 1024), 1: (1, 8, 64, 256, 1024), 2: (1, 8, 32, 64, 128, 256, 1024)}
# For each value of the WGM bits, how the timer counts and what its TOP is.
_MODES_8_BIT = {
    0: ("normal", 0xFF),
    1: ("up and down", 0xFF),
    2: ("CTC", "OCRA"),
    3: ("fast", 0xFF),
    5: ("up and down", "OCRA"),
    7: ("fast", "OCRA"),
}
_MODES_16_BIT = {
    0: ("normal", 0xFFFF),
    1: ("up and down", 0xFF),
    2: ("up and down", 0x1FF),
    3: ("up and down", 0x3FF),
    4: ("CTC", "OCRA"),
    5: ("fast", 0xFF),
    6: ("fast", 0x1FF),
    7: ("fast", 0x3FF),
    8: ("up and down", "ICR"),
    9: ("up and down", "OCRA"),
    10: ("up and down", "ICR"),
    11: ("up and down", "OCRA"),
    12: ("CTC", "ICR"),
    14: ("fast", "ICR"),
    15: ("fast", "OCRA"),
}
MODES = {0: _MODES_8_BIT, 1: _MODES_16_BIT, 2: _MODES_8_BIT}
_MODES_THAT_TOGGLE_A = {0: (5, 7), 1: (9, 11, 14, 15), 2: (5, 7)}


def set_mode(timer, mode, action, clock):
    """Gives the C that sets a timer's waveform mode, the same COM bits for both outputs, and its clock."""
    control_a = action << 6 | action << 4 | mode & 3
    return f"TCCR{timer}A = {control_a}; TCCR{timer}B = {(mode >> 2) << 3 | clock};"


def stretches(edges, pin):
    """Gives the level and the length in cycles of each stretch between two changes of `pin`."""
    changes = [now for before, now in pairwise(edges) if (before.high ^ now.high) >> pin & 1]
    return [
        (start.high >> pin & 1, round((end.time - start.time) * HERTZ)) for start, end in pairwise(changes)
    ]


class Setting(NamedTuple):
    """Everything that decides a timer's two waveforms."""

    timer: int
    mode: int
    divider: int
    top: int
    #: The compare values of outputs A and B.
    compare: tuple[int, int]
    action: int

    @property
    def counting(self):
        return MODES[self.timer][self.mode][0]

    @property
    def top_source(self):
        return MODES[self.timer][self.mode][1]

    @property
    def period(self):
        """The cycles that the counter takes to come round."""
        if self.counting == "up and down":
            return 2 * self.top * self.divider
        return (self.top + 1) * self.divider

    def waveform(self, output):
        """Gives the cycles for which output 0 or 1 is low and then high, or its level if that is steady."""
        is_pwm = self.counting in ("fast", "up and down")
        if self.action == DISCONNECTED:
            return 0
        if self.action == TOGGLE:
            if is_pwm and not (output == 0 and self.mode in _MODES_THAT_TOGGLE_A[self.timer]):
                return 0
            return (self.period, self.period)
        if not is_pwm:
            return int(self.action == SET)

        if self.counting == "fast":
            high = (self.compare[output] + 1) * self.divider
        else:
            high = 2 * self.compare[output] * self.divider
        if self.action == SET:
            high = self.period - high
        if high in (0, self.period):
            return int(high > 0)
        return (self.period - high, high)


def _random_compare(generator, timer, mode, top):
    """The ends of the range are special cases, so they are drawn often."""
    a, b = (generator.choice([0, top, *generator.choices(range(1, top), k=4)]) for _ in "ab")
    return (top if MODES[timer][mode][1] == "OCRA" else a, b)


def random_settings(timer, seed):
    """Gives a setting for each mode in a random order, each followed by one with only new compare values."""
    generator = random.Random(f"{timer} {seed}")
    settings = []
    for mode in generator.sample(list(MODES[timer]), k=len(MODES[timer])):
        top = MODES[timer][mode][1]
        if top in ("OCRA", "ICR"):
            top = generator.randint(20, 2000 if timer == 1 else 255)
        # A long period takes long to run, so the large dividers come only with a small TOP.
        divider = generator.choice([divider for divider in _DIVIDERS[timer] if divider * top <= 2**17])
        action = generator.choice([DISCONNECTED, TOGGLE, TOGGLE, CLEAR, CLEAR, CLEAR, SET, SET])
        for _ in range(2):
            compare = _random_compare(generator, timer, mode, top)
            settings.append(Setting(timer, mode, divider, top, compare, action))
    return settings


def program(settings):
    """Gives C statements that show each setting in turn, and the seconds that they take at most."""
    body = f"{DRIVE_OUTPUTS} DDRC = 1;"
    for before, setting in pairwise([None, *settings]):
        timer = setting.timer
        compare = f"OCR{timer}A = {setting.compare[0]}; OCR{timer}B = {setting.compare[1]};"
        if before and before._replace(compare=setting.compare) == setting:
            body += compare
        else:
            # The values are written in normal mode, where they are neither buffered nor cut short.
            clock = _DIVIDERS[timer].index(setting.divider) + 1
            body += f"{set_mode(timer, 0, DISCONNECTED, 0)} TCNT{timer} = 0; ICR1 = {setting.top}; {compare}"
            body += set_mode(timer, setting.mode, setting.action, clock)
        body += f"__builtin_avr_delay_cycles({6 * setting.period}); PINC = 1;\n"
    return body, sum(6 * setting.period + 100 for setting in settings) / HERTZ + 1e-4


def settled_waveforms(edges, settings):
    """Gives what outputs A and B showed at the end of each setting's turn, as `Setting.waveform` does."""
    ends = [now.time for before, now in pairwise(edges) if (before.high ^ now.high) >> MARKER & 1]
    found = []
    for setting, end in zip(settings, ends, strict=True):
        earlier = [edge for edge in edges if edge.time <= end]
        start = end - 3.5 * setting.period / HERTZ
        first = max(index for index, edge in enumerate(earlier) if edge.time <= start)
        found.append([_waveform(earlier[first:], pin) for pin in OUTPUTS[setting.timer]])
    return found


def _waveform(edges, pin):
    last_two = sorted(stretches(edges, pin)[-2:])
    if not last_two:
        return edges[-1].high >> pin & 1
    return tuple(cycles for _, cycles in last_two)
