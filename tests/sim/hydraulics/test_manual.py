"""The manual names every key of the physical tables, and every fault."""

from pathlib import Path

import pytest

from linkrig.sim.hydraulics.sections import MachineSections
from linkrig.sim.hydraulics.sensor_sections import StrokeSensor
from linkrig.sim.hydraulics.sensors import SENSOR_FAULTS
from linkrig.sim.plants import PLANT_FAULTS

PAGE = (Path(__file__).parents[3] / "docs/reference/hydraulics.md").read_text(encoding="utf-8")
TABLES = {name: field.annotation for name, field in MachineSections.model_fields.items() if name != "sensors"}


def first_column(heading):
    rows = PAGE.partition(f"\n| {heading} |")[2].partition("\n\n")[0].splitlines()[2:]
    return {name for row in rows for name in row.split("|")[1].split("`")[1::2]}


@pytest.mark.parametrize("table", TABLES)
def test_each_table_lists_its_keys(table):
    assert first_column(f"`[{table}]`") == set(TABLES[table].model_fields)


def test_the_sensors_keys_and_the_faults_are_listed():
    assert first_column("Key") == set(StrokeSensor.model_fields)
    assert first_column("Fault") == {*PLANT_FAULTS, *(f"sensor-{fault}" for fault in SENSOR_FAULTS)}
