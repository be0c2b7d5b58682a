import numpy as np
import pytest

from linkrig.hil.bench.trace import MAX_ROWS, Trace


def traced(rows, part):
    trace = Trace(["time", "noise"])
    for first in range(0, len(rows), part):
        trace.add(rows[first : first + part])
    return trace.columns()


@pytest.mark.parametrize(("count", "part"), [(MAX_ROWS + 1, 37), (123_457, 1000), (1_000_003, 100_000)])
def test_thinning_keeps_the_peaks_the_ends_and_the_order(count, part):
    rows = np.column_stack([np.arange(count), np.random.default_rng(count).normal(size=count)])
    spikes = np.arange(500, count, 5000)
    rows[spikes, 1] = spikes * (-1) ** np.arange(len(spikes))
    kept = traced(rows, part)
    assert 0.99 * MAX_ROWS < len(kept["time"]) <= MAX_ROWS
    assert 0 < np.diff(kept["time"]).min() <= np.diff(kept["time"]).max() < 4 * count / MAX_ROWS
    assert kept["time"][[0, -1]].tolist() == [0, count - 1]
    assert kept["noise"][np.abs(kept["noise"]) > 100].tolist() == rows[spikes, 1].tolist()


def test_a_short_run_is_kept_whole():
    rows = np.random.default_rng(0).normal(size=(MAX_ROWS, 2))
    assert np.array_equal(traced(rows, 77).array.T, rows)
