import codecs
import re
from math import radians

import pytest

from linkrig.common.errors import InputError
from linkrig.hil.bench.set_up import simulate
from linkrig.hil.rig import rig_file
from linkrig.hil.rig.rig import BenchSection
from linkrig.hil.rig.rig_file import load_rig
from linkrig.hil.scenarios import scenario_file
from linkrig.hil.scenarios.faults import FAULT_KINDS, TimedFault
from linkrig.hil.scenarios.scenario import Programme
from tests.hil.benches import CHUTE, EXAMPLES, RIGS, STARTER, failures, loaded, write_rig

FROZEN = RIGS / "format_1.toml"
BARE = STARTER[: STARTER.index("# The working move")]


def test_format_1_keeps_its_meaning():
    rig = loaded(FROZEN)
    assert (rig.name, rig.rate, rig.bench.baud) == ("Schwenkarm für Häcksler", 200, 230400)
    assert (rig.machine.cylinder.bore, rig.machine.valve.rated_flow) == pytest.approx((0.0635, 4e-5))
    assert (rig.move.start, rig.move.rate) == pytest.approx((radians(70), radians(30)))
    assert (rig.gains.position, rig.safety.watchdog, rig.bench.backlog) == pytest.approx((2.5, 0.06, 0.03))
    assert rig.codec.kind == "text"

    park, shake, breaks = (rig.scenarios[name] for name in ("park", "shake", "wire-breaks"))
    assert park.setpoints.points[1] == pytest.approx((9, radians(120)))
    # The last move takes 1.41 s, and is followed by 2 s to settle and 3 s of rest.
    assert park.duration == 15.41
    assert (park.limits.overshoot, park.limits.rest) == pytest.approx((radians(1.5), radians(0.5)))
    assert park.limits.hunting is None
    assert shake.commands == Programme(((0.5, 0.3), (1, -0.3)), "ramps", 2)
    assert (breaks.setpoints, breaks.conditions) == (park.setpoints, park.conditions)
    assert breaks.faults == (
        TimedFault("sensor-noisy", 1, "carry-on", until=2, sensor="pressure_b", size=5e4),
        TimedFault("sensor-open", 2.5, "stop", within=0.05, flag="stroke-sensor"),
    )
    assert rig.groups["motion"][-2:] == ("park", "shake")
    assert rig.groups["faults"][-1] == "wire-breaks"
    assert failures(simulate(rig, scenarios=["park", "wire-breaks"])) == {}


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: ("# coding: cp1252\n" + text).encode("cp1252"),
        lambda text: text.replace("32 mm", "32\u00a0mm").replace("s^2", "s²").rstrip().encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, saved):
    (tmp_path / "rig.toml").write_bytes(saved(FROZEN.read_text(encoding="utf-8")))
    rig, clean = load_rig(tmp_path / "rig.toml"), loaded(FROZEN)
    assert (rig.name, rig.scenarios, rig.safety) == (clean.name, clean.scenarios, clean.safety)


def test_the_slew_is_the_published_move():
    slew = loaded().scenarios["slew"]
    assert [slew.start, *(to for _, to in slew.setpoints.points)] == pytest.approx(
        [*map(radians, (65, 245, 65))]
    )
    assert (slew.rate, slew.acceleration) == pytest.approx((radians(30), radians(40)))


def test_the_starter_passes_as_it_is(tmp_path):
    assert failures(simulate(write_rig(tmp_path, base=STARTER))) == {}


def test_every_option_of_the_starter_works(tmp_path):
    rig = load_rig(write_rig(tmp_path, base=re.sub(r"(?m)^#(?=[\w\[])", "", STARTER)))
    assert rig.machine.protection.pilot_ratio == 3
    assert [run.no_verdict for run in simulate(rig, scenarios=["park", "wire-breaks"]).runs] == [None, None]


def test_a_model_is_found_beside_the_rig_and_may_be_a_urdf(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_rig(EXAMPLES / "boom.toml").machine.output == "boom"
    urdf = EXAMPLES.parent / "linkrig/urdf/models/chute.urdf"
    rig = load_rig(write_rig(tmp_path, base=CHUTE.replace('model = "chute"', f"model = '{urdf}'")))
    assert rig.machine.curves.gear_ratio == pytest.approx(loaded().machine.curves.gear_ratio)


def test_a_table_with_a_standard_name_changes_only_what_it_says(tmp_path):
    rig = load_rig(write_rig(tmp_path, '[scenarios.slew]\nlimits = { tracking = "3 deg", rest = false }'))
    slew, standard = rig.scenarios["slew"], loaded().scenarios["slew"]
    assert (slew.limits.tracking, slew.limits.rest) == (pytest.approx(radians(3)), None)
    assert (slew.setpoints, slew.duration) == (standard.setpoints, standard.duration)
    assert slew.limits.overshoot == standard.limits.overshoot


def test_a_slower_copy_of_a_scenario_is_given_the_time_that_it_needs(tmp_path):
    rig = load_rig(
        write_rig(
            tmp_path, '[scenarios.gentle]\nlike = "slew"\nsetpoints = [[1, "95 deg"]]\nrate = "3 deg/s"'
        )
    )
    assert rig.scenarios["gentle"].duration == pytest.approx(1 + 10.075 + 4.5, abs=0.01)


def test_default_limits_allow_for_a_coarse_sensor(tmp_path):
    rig = load_rig(write_rig(tmp_path, base=BARE.replace("bits = 12", "bits = 7", 1)))
    step = 1.1 * 0.16 / 127 * abs(rig.machine.curves.gear_ratio).max()
    assert rig.scenarios["slew"].limits.rest == pytest.approx(step, rel=0.05)


def test_gains_from_a_file_lie_over_the_rigs(tmp_path):
    (tmp_path / "gains.toml").write_text("[gains]\nposition = 1.25")
    assert load_rig(loaded(), gains=tmp_path / "gains.toml").gains == loaded().gains._replace(position=1.25)


def test_a_loaded_rig_keeps_its_rate():
    assert load_rig(loaded(), rate="100 Hz") is loaded()
    with pytest.raises(InputError, match="load it again with rate=50"):
        load_rig(loaded(), rate=50)


def fault(keys):
    return f'[scenarios.x]\nlike = "slew"\nfaults = [{{ {keys} }}]'


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ("[motoin]", "did you mean 'motion'"),
        ('[motion]\nend = "400 deg"', "past the soft limits of chute; give 5"),
        ("[motion]\nend = 245", "past the soft limits"),
        ('[motion]\nstart = "90 deg"\nend = "90 deg"', "goes nowhere"),
        ('[motion]\nrate = "30 mm/s"', "give an angular speed"),
        ('[motion]\nrate = "1 deg/h"', "raise its rate"),
        ("[motion]\nrate = 0", "above"),
        ('[limits]\nrest = "1 mm"', "give an angle"),
        ("[limits]\nrest = true", "not a number"),
        ("[limits]\nrest = nan", "not finite"),
        ('[bench]\nrate = "5 kHz"', "at most 1000"),
        ('[parameters]\nlevr = "1 m"', "did you mean 'lever'"),
        ('[safety]\nstroke_max = "2 m"', "past an end stop"),
        ('[codec]\nkind = "text"\nreply = ["command"]\nsend = ["heading"]', "unknown send field"),
        ('[codec]\nkind = "text"\nreply = ["command"]\nsend = [{ field = "output", unit = "mm" }]', "mm"),
        ("[scenarios.all]", "names a group"),
        ('[scenarios."../x"]', "cannot name a log file"),
        ("[scenarios.Slew]", "differ only in case"),
        ("[scenarios.x]", "add a duration"),
        ('[scenarios.x]\nlike = "slow"', "did you mean 'slew'"),
        ('[scenarios.x]\nduration = "1 year"', "at most"),
        ('[scenarios.x]\nduration = 1\nstart = "0 deg"', "cannot reach 0 deg"),
        ('[scenarios.x]\nsetpoints = [[1, "300 deg"]]', "or set limits.clearance"),
        ('[scenarios.x]\nsetpoints = [[2, "90 deg"], [1, "80 deg"]]', "sort by time"),
        ('[scenarios.x]\nsetpoints = ["90 deg"]', "list"),
        ('[scenarios.x]\nsetpoints = [[5, "90 deg"]]\nduration = "4 s"', "ends before its last point"),
        ("[scenarios.x]\ncommands = [[1, 50]]", "at most 1"),
        ('[scenarios.x]\ncommands = [[1, 1]]\nlimits = { rest = "1 deg" }', "there are none"),
        ("[scenarios.x]\nduration = 9\ncommands = [[3, 1]]\nrepeat_every = 2", "at least 3 s"),
        ('[scenarios.x]\nduration = 1\nconditions = { gust = "3 bar" }', "give a torque"),
        (fault('kind = "sensor-stuk", at = 1, expect = "stop"'), "did you mean 'sensor-stuck'"),
        (fault('kind = "sensor-open", at = 1'), "lacks the key 'expect'"),
        (fault('kind = "sensor-open", at = 99, expect = "stop"'), "duration above 99.1 s"),
        (fault('kind = "sensor-open", at = 2, until = 1, expect = "stop"'), "ends before it begins"),
        (fault('kind = "cable-pulled", at = 2, size = 1, expect = "stop"'), "size does nothing"),
        (fault('kind = "frames-dropped", at = 2, size = 20, expect = "stop"'), "a share such as"),
    ],
)
def test_a_mistake_is_named_at_its_line(tmp_path, tables, said):
    path = write_rig(tmp_path, tables, BARE)
    with pytest.raises(InputError, match=said) as raised:
        load_rig(path)
    assert (raised.value.file, raised.value.line) == (str(path), path.read_text(encoding="utf-8").count("\n"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CHUTE.replace("format = 1", "format = 2"), "upgrade linkrig"),
        (CHUTE.replace('model = "chute"', 'model = "chut"'), "did you mean 'chute'"),
        (CHUTE.replace('model = "chute"', 'model = "arm.toml"'), "from this file's folder"),
        (CHUTE.replace('model = "chute"', 'model = "rig.toml"'), "rig.toml:"),
        (CHUTE.replace('model = "chute"', ""), "lacks the key 'model'"),
        ((EXAMPLES / "boom_model.toml").read_text(encoding="utf-8"), "a model, not a rig"),
    ],
    ids=range(6),
)
def test_the_wrong_file_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        load_rig(write_rig(tmp_path, base=text))


def test_the_manual_names_every_key_and_its_scenarios_load(tmp_path):
    pages = (EXAMPLES.parent / f"docs/reference/{name}.md" for name in ("rig-files", "scenarios"))
    page = "".join(each.read_text(encoding="utf-8") for each in pages)
    tables = [BenchSection, rig_file._RigFile]
    tables += [table for name, table in vars(scenario_file).items() if name.endswith("Table")]
    named = set(re.findall(r"`\[?([\w-]+)\]?`", page))
    assert {*FAULT_KINDS, *(key for table in tables for key in table.model_fields)} - named == set()
    scenarios = re.search(r"```toml\n(\[scenarios.*?)```", page, re.DOTALL)[1]
    assert failures(simulate(write_rig(tmp_path, scenarios), scenarios="bad-contact")) == {}
