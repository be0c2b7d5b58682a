"""Sweeps, tunes and simulations on a real Dask cluster of local processes."""

import os
import signal

import pytest
from distributed import Client, LocalCluster

from linkrig import InputError, simulate, sweep, tune
from linkrig.common import workers
from tests.hil.tuning.problems import ON_OFF, Here
from tests.mechanisms.toml_model.published import EXAMPLES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 60}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def killing_a_worker(client):
    """A `progress` that kills one worker, once the work is under way."""
    client.wait_for_workers(2)
    doomed = [min(client.run(os.getpid).values())]

    def progress(_, fraction):
        if fraction > 0.1 and doomed:
            os.kill(doomed.pop(), signal.SIGKILL)

    return progress, doomed


def test_a_sweep_gives_what_one_process_does_though_a_worker_dies(cluster, monkeypatch):
    monkeypatch.chdir(EXAMPLES)

    def cases(**keywords):
        found = sweep("four_bar.toml", {"crank": "30mm..70mm:60"}, steps=19, **keywords)
        return [(case.changes, case.problem or case.results) for case in found.cases]

    progress, doomed = killing_a_worker(cluster)
    assert cases(scheduler=cluster.scheduler.address, progress=progress) == cases()
    assert doomed == []


def test_a_tune_gives_what_one_process_does_though_a_worker_dies(cluster):
    options = {"scenarios": "slew", "effort": 0.04, "spread": {"friction": 0, "slope": 0}}
    alone = tune(ON_OFF, executor=Here(), **options)
    progress, doomed = killing_a_worker(cluster)
    shared = tune(ON_OFF, scheduler=cluster.scheduler.address, progress=progress, **options)
    assert (shared.gains, shared.checks, doomed) == (alone.gains, alone.checks, [])


@pytest.mark.parametrize(("name", "ours"), [("__version__", "0.0.0"), ("_PACKAGE", EXAMPLES)])
def test_a_worker_with_another_linkrig_is_named(cluster, monkeypatch, name, ours):
    cluster.wait_for_workers(2)
    monkeypatch.setattr(workers, name, ours)
    with pytest.raises(InputError, match=r"the Dask worker at tcp://127\.0\.0\.1:\d+ differs"):
        sweep("twin-crank", {"rod": "±1%"}, scheduler=cluster.scheduler.address)


def test_an_address_that_is_no_scheduler_is_named():
    with pytest.raises(InputError, match="no Dask scheduler answers at nonsense://"):
        sweep("twin-crank", {"rod": "±1%"}, scheduler="nonsense://127.0.0.1:1")


def test_a_simulation_gives_what_one_process_does_and_its_logs_come_back(cluster, tmp_path):
    options = {"scenarios": ["slew", "stop", "explore"], "runs": 2}
    alone = simulate(**options, out=tmp_path / "alone")
    shared = simulate(**options, out=tmp_path / "shared", scheduler=cluster.scheduler.address)
    assert shared.checks == alone.checks
    assert [run.log.read_bytes() for run in shared.runs] == [run.log.read_bytes() for run in alone.runs]
