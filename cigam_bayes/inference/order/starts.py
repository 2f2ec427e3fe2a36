"""Where chains start: dispersed, but with about the right number of edges."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from cigam_bayes.arrays import FloatArray
from cigam_bayes.inference.order.counts import recount
from cigam_bayes.inference.order.state import Edges, Model, State, Values, blank_state
from cigam_bayes.model.rank_law import rank_below
from cigam_bayes.model.specification import Design

# Data too dense for the model start this far from p = 1.
_LEAST_RISE, _LEAST_DEPTH = 0.05, 0.1


def start_state(design: Design, model: Model, edges: Edges, rng: np.random.Generator) -> State:
    """Nodes in the order of their jittered degrees, under a random λ and c."""
    n, n_layers = design.n_nodes, design.n_layers
    scores = np.log1p(np.diff(edges.starts)) + rng.normal(0, 0.5, n)
    lam = np.exp(rng.uniform(0, np.log(2 + np.log(n))))
    r = np.sort(rank_below(rng.random(n), lam))[::-1].copy()
    # Each layer's share of the rise of log c above its minimum.
    shares = np.append(np.sort(rng.uniform(0.4, 1, n_layers - 1)), 1.0)
    if design.zeta is None:
        zeta = np.full(len(design.sizes), 2.0)
    else:
        zeta = design.zeta[: 1 if design.pools_sizes else None].astype(float)
    log_c = model.log_c_minimum + shares * lam * np.exp(rng.uniform(-0.7, 0.7))
    state = blank_state(model, edges, Values(r, log_c, zeta, np.array([lam])), np.argsort(-scores))
    recount(state)

    trials = state.counts.trials.reshape(n_layers, len(zeta), n)
    log_unit = state.counts.log_unit.reshape(n_layers, -1)
    hits = state.counts.hits.reshape(n_layers, -1).sum(axis=0)

    def log_tops() -> FloatArray:
        """The (layer, group) log expected edges, were the top node's p equal to 1."""
        mass = np.einsum("lgi,li->lg", trials, np.exp(log_c[:, None] * (r - r[0])))
        with np.errstate(divide="ignore"):
            return log_unit + np.log(mass)

    if design.zeta is None:
        needed = (log_tops() - np.log(hits + 0.5)) / log_c[:, None] + r[0]
        zeta[:] = np.maximum(needed.max(axis=0), 1 + _LEAST_DEPTH / log_c[-1])
        return state

    def surplus(rise: float) -> float:
        log_c[:] = model.log_c_minimum + shares * rise
        return logsumexp(log_tops() + log_c[:, None] * (r[0] - zeta)) - np.log(hits.sum() + 0.5)

    most = _LEAST_RISE
    while surplus(most) > 0:
        most *= 2
    if most > _LEAST_RISE:
        surplus(brentq(surplus, most / 2, most, rtol=1e-6))
    return state
