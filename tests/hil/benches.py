"""Rigs and benches that the tests share."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from linkrig.firmware_interface.host.ports import LocalPort
from linkrig.hil.bench.set_up import bench
from linkrig.hil.rig.rig_file import load_rig

RIGS = Path(__file__).with_name("rigs")
EXAMPLES = Path(__file__).parents[2] / "examples"
STARTER = (files("linkrig.hil.rig") / "rigs/starter.toml").read_text(encoding="utf-8")
CHUTE = (files("linkrig.hil.rig") / "rigs/chute.toml").read_text(encoding="utf-8")
BOOM = (EXAMPLES / "boom.toml").read_text(encoding="utf-8")
BOOM = BOOM.replace('"boom_model.toml"', f"'{EXAMPLES / 'boom_model.toml'}'")

loaded = cache(load_rig)


def write_rig(folder, more="", base=CHUTE):
    """The built-in chute with more tables, as a file."""
    path = folder / "rig.toml"
    path.write_text(f"{base}\n{more}\n", encoding="utf-8")
    return path


def benched(controller, scenarios, rig=None, **options):
    """A lockstep bench of a controller in this process.

    Its own clock stands still, or what a faulty one makes of it would depend on the computer's uptime.
    """
    port = LocalPort(controller, clock=lambda: 1000.0)
    return bench(rig or loaded(), port=port, scenarios=scenarios, plant="compiled", **options)


def other_notes(result):
    """The notes but for the one that nearly every short bench has."""
    return tuple(note for note in result.notes if not note.startswith("The valve was never opened fully"))


def failures(result):
    assert result.no_verdict is None, result.no_verdict
    return {check.name: check.value for check in result.checks if not check.passed}
