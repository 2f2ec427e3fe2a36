"""Networks simulated from known parameters, for the tests of point estimates."""

import numpy as np
import pandas as pd
from scipy.special import expit

import cigam_bayes as cb

WEIGHTS = pd.Series({"age": 1.2, "distance": -0.7, "noise": 0.0})
INTERCEPT = -1.0


def papers_case(seed):
    """The paper's recovery experiment: the model, a hypergraph and its ranks."""
    model = cb.CIGAM([0.5, 1], zeta=2, sizes=[2, 3])
    return model, *model.simulate(100, c=[1.5, 2.5], lam=2.5, seed=seed)


def from_features(model, n, c, seed):
    """A hypergraph, features in units of their own, and the ranks that WEIGHTS give."""
    values = np.random.default_rng(seed).normal([40, 0, 5], [10, 1e-3, 1], (n, 3))
    features = pd.DataFrame(values, columns=WEIGHTS.index, index=[f"v{i}" for i in range(n)])
    scaled = (features - features.mean()) / features.std(ddof=0)
    ranks = expit(scaled @ WEIGHTS + INTERCEPT)
    return model.simulate(c=c, ranks=ranks, seed=seed)[0], features, ranks


def weighted_matrix():
    """Every pair of 20 nodes, with weights that rise with their ranks; and those ranks."""
    rng, pairs = np.random.default_rng(0), np.transpose(np.triu_indices(20, 1))
    ranks = rng.random(20)
    weights = rng.lognormal(2 * ranks[pairs].sum(axis=1), 0.5)
    return cb.Hypergraph(pairs.tolist(), weights=weights), dict(enumerate(ranks))
