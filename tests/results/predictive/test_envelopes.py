import numpy as np
import pandas as pd
import pytest

from cigam_bayes.results.predictive.envelopes import band_table, curve_test


def test_bands_are_order_statistics_of_the_simulations_alone():
    counts = np.column_stack([[98, *range(1, 101)], np.zeros(101)])
    table = band_table(counts, pd.Index(["spread", "constant"]), 0.05)
    assert table.loc["spread"].tolist() == pytest.approx([98, 50.5, 6, 95, 8 / 101])
    assert table.loc["constant"].tolist() == [0, 0, 0, 0, 1]


@pytest.mark.parametrize("mean", [0.2, 50])
def test_the_p_value_is_valid_whichever_curve_is_observed(mean):
    counts = np.sort(np.random.default_rng(0).poisson(mean, (40, 30))).astype(float)
    p_values = np.sort([curve_test(np.roll(counts, row, axis=0))[0] for row in range(40)])
    assert (p_values >= np.arange(1, 41) / 40).all()
    assert p_values[0] <= 0.1


def test_one_stray_point_among_many_is_found():
    counts = np.random.default_rng(0).poisson(50, (101, 1000)).astype(float)
    counts[0, 17] = 150
    assert curve_test(counts) == (1 / 101, 17)
