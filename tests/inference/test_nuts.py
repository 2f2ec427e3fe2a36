"""NUTS against posteriors that are known, on every engine."""

import arviz as az
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import cigam_bayes as cb
from cigam_bayes.models.common.lam_given_ranks import draw_lam_given_ranks
from cigam_bayes.models.common.priors import prior_terms
from cigam_bayes.models.common.rank_law import rank_term
from tests.support import network, reference

RUN = {"seed": 1, "progress": False, "sampler": "nuts"}


def assert_mean_agrees(draws, mean, error_of_mean=0.0):
    """Within four standard errors, counting ours and the other side's."""
    draws = np.asarray(draws)
    ours = draws.std() / np.sqrt(float(az.ess(draws, method="mean")))
    assert abs(draws.mean() - mean) < 4 * np.hypot(ours, error_of_mean)


@pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")
def test_the_tiny_posterior(engine):
    tiny = reference("tiny_posterior")
    case, graph = tiny["cases"][0], cb.Hypergraph(tiny["edges"], nodes=range(6))
    posterior = cb.CIGAM(zeta=2).sample(graph, engine=engine, **RUN).idata["posterior"]
    assert_mean_agrees(posterior["log_c"][..., 0], case["log_c"][0], 0.002)
    assert_mean_agrees(posterior["lam"], case["lam"], 0.002)
    for node, mean in enumerate(case["r"]):
        assert_mean_agrees(posterior["r"].sel(node=node), mean, 0.002)


@pytest.mark.parametrize(
    "index", [0, *(pytest.param(i, marks=pytest.mark.slow) for i in range(1, 8))]
)
def test_the_reference_posteriors(engine, index):
    case = reference("posterior")["cases"][index]
    fit = cb.CIGAM(zeta=case["zeta"]).sample(network(case["data"]), engine=engine, **RUN)
    posterior, fixed = fit.idata["posterior"], case["zeta"] == 2
    for name in ("c" if fixed else "log_c", "lam"):
        draws, (mean, sd) = np.squeeze(posterior[name].values), case[name]
        assert_mean_agrees(draws, mean, sd * (0.025 if fixed else 0.05))
        assert draws.std() == pytest.approx(sd, rel=0.15)
    if fixed:
        r_hat = az.rhat(fit.idata)
        assert max(float(r_hat[name].max()) for name in ("c", "lam", "r")) <= 1.01
        assert not fit.idata["sample_stats"]["diverging"].any()


def test_known_ranks_against_a_grid(engine):
    graph, model = cb.examples.les_miserables(), cb.CIGAM()
    ranks = cb.scale_ranks(graph.degrees)
    posterior = model.sample(graph, ranks, chains=2, engine=engine, **RUN).idata["posterior"]

    def grid_mean(grid, log_density):
        logs = np.array([log_density(value) for value in grid])
        return np.average(grid, weights=np.exp(logs - logs.max()))

    c = grid_mean(
        np.linspace(3, 12, 200), lambda c: model.log_likelihood(graph, ranks, [c]) - 3 * np.log(c)
    )
    lam = grid_mean(np.linspace(1e-3, 5, 500), lambda x: rank_term(ranks, x) + np.log(x) - 2 * x)
    assert_mean_agrees(posterior["c"][..., 0], c)
    assert_mean_agrees(posterior["lam"], lam)
    assert "r" not in posterior


def test_the_papers_recovery_experiment(engine):
    model = cb.CIGAM([0.5, 1], zeta=2, sizes=[2, 3])
    graph, ranks = model.simulate(100, c=[1.5, 2.5], lam=2.5, seed=0)
    fit = model.sample(graph, ranks, engine=engine, **RUN)
    posterior = fit.idata["posterior"]
    assert fit.diagnose().ok
    assert (posterior["c"].std(("chain", "draw")) < 0.05).all()
    for name, truth in (("c", [1.5, 2.5]), ("lam", 2.5)):
        draws = posterior[name]
        assert (abs(draws.mean(("chain", "draw")) - truth) < 4 * draws.std(("chain", "draw"))).all()


def test_planted_feature_weights_are_recovered(engine):
    features = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 2)), columns=["age", "noise"])
    features = (features - features.mean()) / features.std(ddof=0)
    graph, _ = cb.CIGAM().simulate(c=[6], ranks=expit(1.5 * features["age"] - 1), seed=0)
    fit = cb.CIGAM().sample(graph, features=features, chains=2, engine=engine, **RUN)
    weights = fit.idata["posterior"]["weights"]
    mean, sd = weights.mean(("chain", "draw")), weights.std(("chain", "draw"))
    assert weights["feature"].values.tolist() == ["age", "noise"]
    assert (abs(mean - [1.5, 0]) < 4 * sd).all()
    assert mean[0] > 2 * sd[0]


@pytest.mark.parametrize(("mean_rank", "n"), [(0.2, 30), (0.7, 30), (0.01, 100_000)])
def test_lam_given_ranks_against_a_grid(mean_rank, n):
    prior, rng = prior_terms(cb.Priors()), np.random.default_rng(0)
    draws = draw_lam_given_ranks(np.full(1000, mean_rank), n, prior, rng)
    grid = np.linspace(1e-4, 120, 400_000)
    logs = np.log(grid) - 2 * grid + n * (np.log(grid / -np.expm1(-grid)) - grid * mean_rank)
    weights = np.exp(logs - logs.max())
    mean = np.average(grid, weights=weights)
    assert abs(draws.mean() - mean) < 4 * draws.std() / 1000**0.5
    assert draws.var() == pytest.approx(np.average((grid - mean) ** 2, weights=weights), rel=0.3)


def test_a_c_past_the_doubles_is_refused_before_sampling():
    graph = cb.Hypergraph([range(300), (0, 400)], nodes=range(5000))
    with pytest.raises(cb.InputError, match='zeta="learn"'):
        cb.CIGAM(zeta=2).sample(graph, cb.scale_ranks(graph.degrees), **RUN)
