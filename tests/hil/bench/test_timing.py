import math

import numpy as np
import pytest

from linkrig.hil.bench.timing import Durations


def test_percentiles_are_within_a_bin_of_numpy_and_never_lower():
    samples = np.random.default_rng(0).lognormal(-8, 1, 20_000)
    durations = Durations()
    for sample in samples:
        durations.add(sample)
    for percent in (50, 99, 99.9, 100):
        exact = np.percentile(samples, percent, method="inverted_cdf")
        assert exact <= durations.percentile(percent) <= exact * 1.024
    centres, counts = durations.histogram(1e-3, bars=2)
    assert (centres.tolist(), counts.sum()) == (pytest.approx([2.5e-4, 7.5e-4]), len(samples))
    assert counts[0] == pytest.approx((samples < 5e-4).sum(), rel=0.01)


def test_extremes_are_counted():
    durations = Durations()
    assert math.isnan(durations.percentile(50))
    for sample in (0.0, -1e-9, 1e4):
        durations.add(sample)
    assert durations.percentile(50) == pytest.approx(1e-6, rel=0.03)
    assert (durations.count, durations.longest) == (3, 1e4)
