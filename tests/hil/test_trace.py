import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from linkrig.hil.trace import Trace


def traced(rows, part, most):
    trace = Trace(["time", "noise"], most)
    for first in range(0, len(rows), part):
        trace.add(rows[first : first + part])
    return trace.columns()


@given(st.integers(1, 3000), st.integers(1, 500))
def test_thinning_keeps_the_peaks_the_ends_and_the_order(count, part):
    rows = np.column_stack([np.arange(count), np.random.default_rng(count).normal(size=count)])
    kept = traced(rows, part, most=40)
    assert len(kept["time"]) <= 42
    assert (np.diff(kept["time"]) > 0).all()
    assert kept["time"][[0, -1]].tolist() == [0, count - 1]
    assert (kept["noise"].min(), kept["noise"].max()) == (rows[:, 1].min(), rows[:, 1].max())


def test_a_short_run_is_kept_whole():
    rows = np.random.default_rng(0).normal(size=(39, 2))
    assert np.array_equal(traced(rows, 7, most=40).array.T, rows)
