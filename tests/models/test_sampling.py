"""Which sampler `"auto"` takes, and what becomes of requests that are hard to sample."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import cigam_bayes as cb
from cigam_bayes.inference import nuts

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

WEIGHTED = cb.CIGAM(gamma="learn", weighted=True)
KARATE = cb.Hypergraph(nx.karate_club_graph())


@pytest.mark.parametrize("model", [WEIGHTED, cb.CIGAM(gamma="learn")])
@pytest.mark.parametrize(
    ("edges", "sampler"),
    [
        (nx.gnm_random_graph(80, 875, seed=0).edges, "nuts"),  # the size of world-trade
        (nx.gnm_random_graph(150, 2000, seed=0).edges, "hmc"),
        (list(combinations(range(20), 2)), "hmc"),
    ],
)
def test_stan_takes_what_is_small_and_not_nearly_complete(model, edges, sampler):
    graph = cb.Hypergraph(list(edges), weights=np.arange(1, len(edges) + 1))
    assert model._family(graph).choose_sampler("auto") == sampler


def test_a_small_weighted_network_passes_its_checks_on_stan():
    fit = cb.rank(KARATE, seed=1, progress=False, engine="embedded")
    assert fit.model.weighted and fit.sampler == "nuts" and fit.diagnose().ok


def test_auto_goes_on_to_hmc_when_nuts_diverges(monkeypatch, tmp_path):
    sample_nuts = nuts.sample_nuts

    def diverging(*arguments, **options):
        draws = sample_nuts(*arguments, **options)
        return replace(draws, stats=draws.stats | {"diverging": np.eye(1, 20, dtype=bool)})

    monkeypatch.setattr(nuts, "sample_nuts", diverging)
    run = {"chains": 1, "warmup": 500, "draws": 20, "seed": 1, "progress": False}
    fit, resumed = (WEIGHTED.sample(KARATE, checkpoint=tmp_path, **run) for _ in range(2))
    assert fit == resumed and fit.sampler == "hmc" and "NUTS diverged in 1 " in fit.messages[0]
    assert fit.summary().equals(WEIGHTED.sample(KARATE, sampler="hmc", **run).summary())
    assert WEIGHTED.sample(KARATE, sampler="nuts", **run).diagnose().divergences == 1


@pytest.mark.parametrize(("count", "sampler"), [(1, "nuts"), (4, "hmc")])
def test_many_weighted_networks_share_one_compilation(count, sampler, tmp_path):
    run = {"chains": 1, "warmup": 10, "draws": 5, "seed": 1, "progress": False}
    cb.sample_batch(WEIGHTED, {f"net{i}": KARATE for i in range(count)}, tmp_path, **run)
    assert cb.load(tmp_path / "net0.nc").sampler == sampler


ARCS = cb.Hypergraph(KARATE.edges, directed=True)
WOMEN = cb.Hypergraph(nx.davis_southern_women_graph(), two_mode=True)
COMPILED = {"sampler": "hmc", "weighted": False, "chains": 2, "seed": 1, "progress": False}


@pytest.mark.parametrize("graph", [KARATE, ARCS, WOMEN], ids=repr)
def test_a_chain_that_runs_off_in_an_improper_posterior_gives_a_clear_error(graph):
    with (
        pytest.warns(cb.DiagnosticWarning, match="improper"),
        pytest.raises(cb.EngineError, match=r"ran off.*proper priors"),
    ):
        cb.rank(graph, priors=cb.Priors(lam=cb.Flat(), c=cb.Flat()), **COMPILED)


@pytest.mark.parametrize("graph", [ARCS, WOMEN], ids=repr)
def test_a_prior_that_overwhelms_the_data_is_sampled(graph):
    fit = cb.rank(graph, priors=cb.Priors(c=cb.Exponential(1000)), **COMPILED)
    assert fit.diagnose().max_r_hat < 1.05
    # So near c = 1 the edges say almost nothing, and c − 1 keeps the prior's mean.
    assert float(fit.idata.posterior["c"].mean()) - 1 == pytest.approx(0.001, rel=0.2)


def test_more_groups_than_the_search_can_find_are_refused_at_once():
    with pytest.raises(cb.InputError, match="at most 200 apart, not 1,000"):
        cb.rank(nx.cycle_graph(3000), groups=1000)
