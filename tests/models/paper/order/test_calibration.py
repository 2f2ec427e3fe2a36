"""Simulation-based calibration of the whole sampler, from its starts to its draws."""

import numpy as np
import pytest

import cigam_bayes as cb
from cigam_bayes.inference.draws import Settings
from cigam_bayes.models.common.specification import settle
from cigam_bayes.models.paper.likelihood import edge_term
from cigam_bayes.models.paper.order import block_choice, tempering
from cigam_bayes.models.paper.order.run import sample_order
from cigam_bayes.models.paper.tables import build_tables
from tests.calibration import assert_calibrated, draw_truth_and_network, place_among

N_NODES, DRAWS, THINNING = 14, 100, 5
REPLICATES = {1: 1200, 2: 400}  # by the number of layers: one is the cheaper to fit


def quantities(graph, design, r, log_c, zeta, lam):
    """The edge term is among them because it exposes a sampler that ignores the data."""
    return {
        "lam": lam,
        **{f"log_c[{layer}]": value for layer, value in enumerate(log_c)},
        **({"zeta[2]": zeta[0], "zeta[3]": zeta[1]} if design.learns_zeta else {}),
        "r[0]": r[0],
        "highest rank": r.max(),
        "ranks above a half": np.sum(r > 0.5),
        "edge term": edge_term(build_tables(graph, r, design), log_c, zeta),
    }


def replicate(design, rng):
    truth, graph = draw_truth_and_network(design, rng)
    draws = sample_order(graph, design, Settings(int(rng.integers(2**31)), 1, 200, DRAWS))
    zeta = draws["zeta"][0] if design.learns_zeta else [design.zeta] * DRAWS
    found = [
        quantities(
            graph, design, draws["r"][0, i], draws["log_c"][0, i], zeta[i], draws["lam"][0, i]
        )
        for i in range(0, DRAWS, THINNING)
    ]
    true = quantities(graph, design, truth.r, truth.log_c, truth.zeta, truth.lam)
    return {name: place_among(true[name], [row[name] for row in found], rng) for name in true}


@pytest.mark.slow
@pytest.mark.parametrize("zeta", [2.0, "learn"])
@pytest.mark.parametrize("breakpoints", [[1], [0.5, 1]], ids=["one layer", "two layers"])
def test_the_truth_falls_uniformly_among_the_draws(breakpoints, zeta, monkeypatch):
    if zeta == "learn":  # The moves between modes stay on, needed or not.
        monkeypatch.setattr(tempering, "_SLOW", 0)
        monkeypatch.setattr(block_choice, "_SLOW", 0)
    # A heavier tail on c than the default, so that many networks have a core to find.
    model = cb.CIGAM(breakpoints, sizes=[2, 3], priors=cb.Priors(c=cb.Pareto(1, 0.7)))
    design, rng = settle(model, N_NODES, zeta, ()), np.random.default_rng(0)
    assert_calibrated([replicate(design, rng) for _ in range(REPLICATES[len(breakpoints)])])
