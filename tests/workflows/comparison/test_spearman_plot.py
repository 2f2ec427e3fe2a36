import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from cigam_bayes.workflows.comparison.spearman_plot import plot_correlations

NAMES = ["CIGAM (learned zeta), degree ranks", "$x_1$", "W" * 60, "Degree product", "HyperNSM"]
MATRIX = pd.DataFrame(np.random.default_rng(0).random((9, 5)), columns=NAMES).corr()


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
@pytest.mark.parametrize(("size", "columns"), [((7, 6), 1), ((3.4, 2.6), 1), ((9, 3), 2)])
def test_nothing_leaves_the_figure_or_covers_a_neighbour(size, columns, layout):
    figure = Figure(size, layout=layout)
    *neighbours, ax = figure.subplots(1, columns, squeeze=False)[0]
    plot_correlations(MATRIX, ax)
    figure.draw_without_rendering()
    box = ax.get_tightbbox()
    assert all(figure.bbox.contains(*corner) for corner in box.corners())
    assert not any(box.overlaps(other.bbox) for other in neighbours)
    assert len(ax.texts) == MATRIX.size
