from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chisquare

from cigam_bayes.baselines.candidates import draw_non_edges


@pytest.mark.parametrize("n_edges", [0, 10, 30])
def test_non_edges_are_drawn_uniformly(n_edges):
    rng = np.random.default_rng(0)
    rows = rng.permutation(list(combinations(range(7), 4)))
    drawn = np.concatenate(list(draw_non_edges(7, rows[:n_edges], 20_000, rng)))
    counts = Counter(map(tuple, drawn.tolist()))
    assert len(drawn) == 20_000
    assert set(counts) == set(map(tuple, rows[n_edges:].tolist()))
    assert chisquare(list(counts.values())).pvalue > 0.001
