import numpy as np
import pytest

from cigam_bayes.workflows.layers.elbow import fit_degree_curve


@pytest.mark.parametrize(
    ("positions", "degrees"),
    [([1, 60, 500], [900, 500, 5]), ([1, 30, 150, 500], [5000, 4000, 50, 30])],
)
def test_planted_pieces_are_found(positions, degrees):
    logs = np.interp(np.log(np.arange(1, 501)), np.log(positions), np.log(degrees))
    rng = np.random.default_rng(0)
    observed = rng.permutation(np.append(np.exp(logs + rng.normal(0, 0.05, 500)), [0, 0]))
    curve = fit_degree_curve(observed, 5)
    assert curve.elbow == len(positions) - 1
    assert (np.diff(curve.errors) <= 0).all()
    planted = np.column_stack([positions, degrees])
    np.testing.assert_allclose(curve.corners[curve.elbow - 1], planted, rtol=0.15)


@pytest.mark.parametrize("degrees", [[1, 1], [2, 1, 1], [4] * 30])
def test_flat_and_tiny_curves_have_the_least_elbow(degrees):
    assert fit_degree_curve(np.array(degrees), 5).elbow == 2
