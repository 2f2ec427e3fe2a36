"""Leapfrog's shortcut past the light pairs: close to the gradient, and no part of the density."""

import numpy as np
import pytest

import cigam_bayes as cb
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.hmc.chain import sample_density
from cigam_bayes.models.directed.hmc import light_pairs
from cigam_bayes.models.directed.hmc.run import RoleDensity
from tests.models.directed.test_samplers import compiled_density
from tests.stan.comparing import assert_same_posterior

STATED = {"c": [60, 20], "lam": [5, 3], "seed": 1}


def problem_of(kind, n, level, weighted=False):
    if kind == "directed":
        graph = cb.DirectedCIGAM().simulate(n, level=level, reciprocity=0.3, **STATED)[0]
    else:
        graph = cb.TwoModeCIGAM().simulate((n, n // 2), level=level + 0.7, **STATED)[0]
    if weighted:
        weights = np.random.default_rng(0).lognormal(size=graph.n_edges)
        graph = cb.Hypergraph(graph.edges, weights=weights, **{kind: True})
    model = cb.DirectedCIGAM if kind == "directed" else cb.TwoModeCIGAM
    return model(weighted=weighted)._family(graph)._problem()


def evaluated(data, density, point, exact):
    gradient = np.zeros(len(point))
    return compiled_density(data, density.buffers(), point, gradient, exact), gradient


@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_the_shortcut_is_close_and_the_exact_density_does_without_it(kind):
    density = RoleDensity(problem_of(kind, 20_000, -10.2))
    data, point = density.data, density.start(np.random.default_rng(0))
    assert 0 < data.heavy.shape[1] < data.constants.n_one_way / 2

    value, gradient = evaluated(data, density, point, True)
    without = evaluated(data._replace(light=np.zeros(0)), density, point, True)
    assert value == without[0] and np.array_equal(gradient, without[1])

    # Against leaving the light pairs out altogether.
    error, of_omission = (
        np.linalg.norm((evaluated(own, density, point, False)[1] - gradient) * density.scale)
        for own in (data, data._replace(light=0 * data.light))
    )
    assert error < of_omission / 5


def test_small_and_weighted_networks_read_every_pair():
    for problem in (problem_of("directed", 300, -6), problem_of("directed", 20_000, -10.2, True)):
        assert not light_pairs.light_pairs(problem)[0].any()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["directed", "two_mode"])
def test_a_crude_shortcut_leaves_the_posterior_as_it_is(kind, monkeypatch):
    problem, found = problem_of(kind, 60, -5), []
    monkeypatch.setattr(light_pairs, "_VARIANCE_ALLOWED", 0.3)
    monkeypatch.setattr(light_pairs, "_LEAST_SHARE", 0.0)
    for seed, fewest in enumerate([10**9, 1]):
        monkeypatch.setattr(light_pairs, "_FEWEST", fewest)
        density = RoleDensity(problem)
        assert bool(len(density.data.light)) == (fewest == 1)
        found.append(sample_density(density, Settings(seed, 2, 1000, 5000)).values)
    assert_same_posterior(*found, ["log_c", "lam", "level", "r"])
