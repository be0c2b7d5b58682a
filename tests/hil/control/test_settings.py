"""A rig's [controller] table, and gains in the user's own units."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkrig.common.doubts import InputWarning
from linkrig.common.errors import InputError
from linkrig.firmware_interface.wire.parameters import PidGains, parameter_range
from linkrig.hil.control.gains_file import write_gains
from linkrig.hil.control.law import Duty
from linkrig.hil.control.laws import all_laws
from linkrig.hil.rig.rig_file import load_rig
from tests.hil.benches import CHUTE, write_rig

BARE = CHUTE[: CHUTE.index("[sensors.stroke]")]
BLIND = "[sensors]\npressure = false\n"
ON_OFF = BARE.replace('overlap = "10 %"\nfrequency = "8 Hz"', 'kind = "on-off"')
COUNTS = '[controller]\nlaw = "pid"\nunit = "deg"\nfull_command = 255\n'
PER_DEGREE = 180 / math.pi / 255


@pytest.fixture
def rig_with(tmp_path):
    return lambda more, base=BARE, **options: load_rig(write_rig(tmp_path, more, base), **options)


@pytest.mark.parametrize(
    ("base", "more", "law"),
    [(BARE, "", "pressure-feedback"), (BARE, BLIND, "pid"), (ON_OFF, "", "three-point")],
)
def test_the_default_law_is_the_best_that_the_machine_can_have(rig_with, base, more, law):
    rig = rig_with(more, base)
    assert rig.controller.law.name == law and isinstance(rig.gains, all_laws()[law].gains)


@pytest.mark.parametrize("law", all_laws().values(), ids=all_laws())
def test_a_law_declares_every_gain_within_what_the_controller_accepts(law):
    assert tuple(law.declared) == law.gains._fields
    for name, gain in law.declared.items():
        least, most = parameter_range(name)
        assert least <= gain.least < gain.most <= most


def test_a_pid_in_counts_per_degree_is_taken_as_written_with_no_other_term(rig_with):
    rig = rig_with(COUNTS + "[gains]\nkp = 20\nki = 4\nkd = 0.5\ndead_band = 0.25\nleast_extend = 51")
    off = dict.fromkeys(PidGains._fields, 0) | {"integral_limit": 1, "most_extend": 1, "most_retract": 1}
    terms = {"kp": 20 * PER_DEGREE, "ki": 4 * PER_DEGREE, "kd": 0.5 * PER_DEGREE}
    expected = off | terms | {"dead_band": math.radians(0.25), "least_extend": 0.2}
    assert rig.gains._asdict() == pytest.approx(expected) and not rig.doubts


@pytest.mark.parametrize(
    ("controller", "written", "kp"),
    [
        ("", '"2 %/deg"', 0.02 * 180 / math.pi),
        ("", '"2 /rad"', 2),
        ('unit = "0.1 deg"\nfull_command = "1.6 A"', "0.008", 0.05 * 180 / math.pi),
        ('unit = "deg"\nfull_command = 255', '"3 counts/deg"', 3 * PER_DEGREE),
        ('unit = "counts"\nfull_command = 1000', "1", 1023 / math.tau / 1000),
    ],
)
def test_each_way_to_write_a_gain_gives_its_size(rig_with, controller, written, kp):
    sensor = '[sensors.output]\nbits = 10\nrange = ["0 deg", "360 deg"]\n'
    rig = rig_with(f'{sensor}[controller]\nlaw = "pid"\n{controller}\n[gains]\nkp = {written}')
    assert rig.gains.kp == pytest.approx(kp)


def test_a_bare_kp_with_no_units_is_doubted(rig_with):
    with pytest.warns(InputWarning, match=r"rig.toml:\d+: kp = 20 has no unit.*full_command"):
        assert rig_with(BLIND + "[gains]\nkp = 20").gains.kp == 20


def test_without_feed_forward_its_gains_are_zero_and_kept(rig_with):
    rig = rig_with(COUNTS + 'feed_forward = false\nkeep = ["kd"]')
    assert rig.gains.feed_extend == rig.gains.feed_retract == 0 < rig.gains.kp
    assert rig.controller.kept == ("kd", "feed_extend", "feed_retract")


def test_a_gains_file_keeps_its_meaning_in_a_rig_with_other_units(rig_with, tmp_path_factory):
    rigs = rig_with(COUNTS), rig_with(BLIND)

    @settings(deadline=None, max_examples=15, derandomize=True)
    @given(st.lists(st.floats(0.2, 0.9), min_size=len(PidGains._fields), max_size=len(PidGains._fields)))
    def check(values):
        for writer, reader in (rigs, rigs[::-1]):
            path = tmp_path_factory.mktemp("gains") / "gains.toml"
            write_gains(PidGains(*values), 100.0, path, writer.controller.units)
            assert load_rig(reader, gains=path).gains == pytest.approx(values, rel=1e-10)

    check()


def test_the_three_forms_and_the_schedule_are_those_worked_by_hand(rig_with):
    gains = '[gains]\nkp = 20\nki = 4\nkd = 0.5\nfilter = "10 ms"\nfeed_extend = 5000\nfeed_retract = 6000'
    rig = rig_with(COUNTS + gains, rate=50)
    duty = Duty(rig.machine, rig.rate, rig.move.start, rig.move.end, rig.move.rate, None)
    forms, schedule = rig.controller.law.forms(rig.gains, duty, rig.controller.units)
    assert forms.rows == (
        ("Parallel", "Kp 20 counts/deg", "Ki 4 counts/(deg·s)", "Kd 0.5 counts·s/deg", "Tf 0.01 s"),
        ("Standard", "Kp 20 counts/deg", "Ti 5 s", "Td 0.025 s", "N 2.5"),
        ("Per tick, 50 Hz", "20 counts/deg", "0.08 counts/deg", "25 counts/deg", "α 0.6667"),
    )
    degrees_per_metre = math.degrees(rig.machine.curves.gear_ratio[0])
    assert [float(cell) * degrees_per_metre for cell in schedule.rows[0][1:]] == pytest.approx(
        [5000, 6000], 1e-3
    )


@pytest.mark.parametrize(
    ("base", "more", "message"),
    [
        (BARE, '[controller]\nlaw = "PID-T1"', "did you mean 'pid'"),
        (BARE, BLIND + '[controller]\nlaw = "pressure-feedback"', 'no such sensors; write law = "pid"'),
        (ON_OFF, '[controller]\nlaw = "pid"', 'is on/off; write law = "three-point"'),
        (BARE, '[controller]\nkeep = ["kd"]', "unknown gain 'kd'"),
        (BARE, "[controller]\nfeed_forward = false", "no feed-forward to turn off"),
        (BARE, '[controller]\nunit = "mm"', "give an angle"),
        (BARE, '[controller]\nunit = "0 deg"', "is no size"),
        (BARE, '[controller]\nunit = "counts"', "counts need a sensor on the output"),
        (BARE, "[controller]\nfull_command = 0", "opens the valve fully"),
        (BARE, "[gains]\nkp = 3", 'gain of the pid law.*write law = "pid"'),
        (BARE, BLIND + "[gains]\npressure = 0", "no such sensors; take that law's gains out"),
        (BARE, BLIND + "[gains]\nleast_extend = 40", "at most 1, or say in .controller."),
        (BARE, BLIND + '[gains]\nkp = "3 counts/deg"', "is in counts; set unit and full_command"),
        (BARE, COUNTS + "[gains]\nmost_extend = 300", "at most 255"),
        (BARE, COUNTS + "[gains]\nmost_extend = 20", "never opens the valve; give over 10 %"),
        (BARE, COUNTS + "[gains]\ndead_band = 100", "over a quarter of the travel"),
        (BARE, COUNTS + "[gains]\nkp = nan", "not finite"),
        (BARE, COUNTS + "[gains]\nkp = [1]", "is not a number"),
        (BARE, COUNTS + "feed_forward = false\n[gains]\nfeed_extend = 9", "has feed_forward = false"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_at_its_line(rig_with, base, more, message):
    line = f"{base}\n{more}".count("\n") + 1
    with pytest.raises(InputError, match=rf":{line}: .*{message}"):
        rig_with(more, base)


def test_another_laws_gains_file_is_refused(rig_with, tmp_path):
    pid = rig_with(BLIND)
    write_gains(pid.gains, pid.rate, tmp_path / "gains.toml", pid.controller.units)
    with pytest.raises(InputError, match="for the law 'pid', and the rig's is 'pressure-feedback'"):
        load_rig(gains=tmp_path / "gains.toml")
    (tmp_path / "typed.toml").write_text('controller.law = "PID"\n[gains]\nkp = 1\n')
    with pytest.raises(InputError, match="did you mean 'pid'"):
        load_rig(pid, gains=tmp_path / "typed.toml")
