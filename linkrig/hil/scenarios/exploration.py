"""What a rig says about its generated runs. The runs themselves are made in `linkrig.hil.exploring`."""

from __future__ import annotations

from dataclasses import dataclass

from linkrig.hil.scenarios.builder import LEAD_IN, ScenarioBuilder
from linkrig.hil.scenarios.scenario import Limits, Scenario
from linkrig.hil.scenarios.scenario_table import scenario_table

EXPLORE = "explore"

MARGIN = 2.0
"""A rig states its limits and reaction times for its working move. Elsewhere they are multiplied by this."""


@dataclass(frozen=True, eq=False)
class Exploration:
    """Every generated run is made from the `template`, to the scale of `build`.

    `standard_faults` are the standard scenarios of the group ``faults``, as the rig has changed them.
    Generated runs stage their faults again at other moments, but for the kinds that they do `without`.
    `in_all` is whether ``all`` includes the runs.
    """

    template: Scenario
    build: ScenarioBuilder
    standard_faults: tuple[Scenario, ...]
    without: frozenset[str]
    in_all: bool

    @property
    def name(self) -> str:
        return self.template.name

    def table(self, scenario: Scenario) -> str:
        """A generated run as a table for the rig file."""
        return scenario_table(scenario, self.name, self.build.sizing.machine.output_unit)


def run_template(build: ScenarioBuilder, name: str) -> Scenario:
    """A run in which nothing happens yet. Its motion is judged by the rules alone."""
    return build.visits(
        name,
        "",
        build.move,
        duration=2 * LEAD_IN,
        limits=Limits(activity=build.limits.activity and MARGIN * build.limits.activity),
        stop_within=round(MARGIN * build.stop_time, 2),
        is_generated=True,
    )
