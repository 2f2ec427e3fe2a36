"""The compiled density and both Stan programs, against NumPy and one another."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import stanli
from scipy import stats

import cigam_bayes as cb
from cigam_bayes.inference.compiled.compilation import kernel
from cigam_bayes.inference.engines.cmdstan import with_includes
from cigam_bayes.inference.engines.interface import program_path
from cigam_bayes.inference.hmc import transition
from cigam_bayes.inference.hmc.density import log_density
from cigam_bayes.inference.hmc.metric import diagonal_metric
from cigam_bayes.models.common.priors import LEVEL_SD, LOG_TOTAL_SD
from cigam_bayes.models.common.weight_law import weight_scale
from cigam_bayes.models.grouped.hmc import data as slot
from cigam_bayes.models.grouped.hmc.density import GroupedDensity
from cigam_bayes.models.grouped.law import GroupedLaw
from cigam_bayes.models.grouped.program import grouped_program
from tests.models.grouped.test_law import CASE, ZETA
from tests.support import heights_of, random_hypergraph

PRIORS = cb.Priors(lam=cb.Gamma(3, 1), c=cb.Pareto(1.5, 1), gamma=cb.Uniform(0.2, 2.5))
OF_WEIGHTS = cb.Priors(gamma=cb.Gamma(2, 1), weight_slope=cb.Gamma(2, 1), weight_sd=cb.Normal(0.5))
MODELS = {
    "one": cb.GroupedCIGAM(1),
    "two": cb.GroupedCIGAM(2, priors=PRIORS),
    "weighted": cb.GroupedCIGAM(3, weighted=True, priors=OF_WEIGHTS),
    "two-blocks": cb.GroupedCIGAM(9, weighted=True, priors=cb.Priors(c=cb.Exponential(0.1))),
    "fixed-gamma": cb.GroupedCIGAM(2, gamma=0.4, sizes=[2, 3, 4, 6]),
}
every_model = pytest.mark.parametrize("name", [*MODELS, "complete"])


@kernel
def _gradient(data, buffers, point, gradient, exact):
    log_density(data, buffers, point, gradient, exact)


@cache
def mir(program):
    return stanli.stan_to_mir(with_includes(program_path(program)))


def problem_of(name):
    """More edges of a size than one chunk holds, and a count of nodes that is no power of two."""
    rng = np.random.default_rng(0)
    edges = [*random_hypergraph(rng, 19, [2, 3], 0.2).edges, (0, 1, 2, 3)]
    if name == "complete":
        edges, name = random_hypergraph(rng, 9, [2], 1).edges, "weighted"
    graph = cb.Hypergraph(edges, weights=rng.lognormal(size=len(edges)))
    return MODELS[name]._family(graph).problem()


def evaluated(problem, point):
    """The kernel's state at a point, which has not moved."""
    density = GroupedDensity(problem)
    state = transition.state_at(density, point.copy(), np.random.default_rng(0))
    tuning = transition.Tuning(np.ones(1), 1.0, 1, 0.8, 1)
    trace = tuple(transition.trace_for(density, state, 1).values())
    transition.iterate(density.data, state, diagonal_metric(0 * point), tuning, np.zeros(0), trace)
    return state


def law_at(problem, buffers):
    log_c, gamma = buffers.values[[slot.LOG_C, slot.GAMMA]]
    shape, sizes = (problem.geometry.n_groups, -1), problem.geometry.whole.design.sizes
    zeta = -buffers.offsets.reshape(shape) / log_c
    return GroupedLaw(buffers.ranks.reshape(shape), sizes, log_c, gamma, zeta)


def rate_prior(law):
    centre = math.log(law.r.shape[1] / len(law.r))
    return -(((law.log_rates() - centre) / LOG_TOTAL_SD) ** 2).sum() / 2


def reference_point():
    """The reference case's problem, its law, and the coordinates of that law."""
    graph = cb.Hypergraph(CASE["edges"])
    problem = cb.GroupedCIGAM(2)._family(graph).problem()
    geometry, log_c, gamma = problem.geometry, math.log(CASE["c"]), CASE["gamma"]
    r = np.array([[own[node] for node in graph.nodes] for own in CASE["ranks"]], dtype=float)
    zeta = np.array([list(own.values()) for own in ZETA])
    law = GroupedLaw(r, np.array([2, 3]), log_c, gamma, zeta)
    width = log_c * geometry.whole.kappa(gamma)
    middling = (geometry.share * r).sum(axis=1, keepdims=True) * (1 + gamma * (law.sizes - 1))
    start = replace(
        problem.start(np.random.default_rng(0)),
        log_width=math.log(width),
        gamma_logit=math.log(gamma / (3 - gamma)),
        upper_bound=np.full(2, width),
        level=np.where(geometry.dense, log_c * (middling - zeta), law.log_rates()),
        u=heights_of(np.clip(r, 1e-13, 1 - 1e-13), width, geometry.softness)[0],
    )
    return problem, law, start


def test_the_compiled_density_gives_the_reference_value():
    problem, law, start = reference_point()
    found = evaluated(problem, start.flat()).buffers.likelihood[0] - rate_prior(law)
    assert found == pytest.approx(CASE["edge_term"], rel=1e-10)


def test_stan_gives_the_reference_value():
    """The program's own edge term, with the rest of its model block left out."""
    problem, _, start = reference_point()
    code = with_includes(program_path("grouped"))
    code = code[: code.rindex("\nmodel {")] + "\nmodel { target += edge_term; }"
    model = stanli.Model(mir=stanli.stan_to_mir(code), data=grouped_program(problem).data)
    inits = vars(start) | {"gamma_logit": [start.gamma_logit], "log_ratio": [], "log_noise": []}
    found = model.log_prob_grad(model.unconstrain(inits))[0]
    assert found == pytest.approx(CASE["edge_term"], rel=1e-10)


@every_model
def test_the_compiled_likelihood_is_numpys(name):
    problem = problem_of(name)
    graph, whole = problem.graph, problem.geometry.whole
    buffers = evaluated(problem, problem.start(np.random.default_rng(1)).flat()).buffers
    law = law_at(problem, buffers)
    expected = law.edge_term(graph) + rate_prior(law)
    slope, sd = buffers.values[slot.RATIO] * law.log_c, buffers.values[slot.SD]
    for size, rows in graph._blocks() if whole.design.weighted else ():
        scale, count = weight_scale(graph), len(rows)
        logs = (np.log(graph.weights[graph.edge_sizes == size]) - scale.centre) / scale.spread
        normal = stats.multivariate_normal(
            slope * law.score(rows), sd**2 * np.eye(count) + LEVEL_SD**2
        )
        expected += normal.logpdf(logs) + count * math.log(math.tau) / 2
    assert buffers.likelihood[0] == pytest.approx(expected, rel=1e-8)


@every_model
def test_stan_and_the_kernel_have_one_density_and_one_gradient(name):
    problem = problem_of(name)
    program, used = grouped_program(problem), np.flatnonzero(problem.geometry.scales().flat())
    model, gaps = stanli.Model(mir=mir("grouped"), data=program.data), []
    for seed in (1, 2):
        density, gradient = model.log_prob_grad(
            model.unconstrain(program.start(np.random.default_rng(seed)))
        )
        state = evaluated(problem, problem.start(np.random.default_rng(seed)).flat())
        np.testing.assert_allclose(state.gradient[used], gradient, rtol=1e-7, atol=1e-7)
        gaps.append(state.statistics[transition.DENSITY] - density)
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-7)


@every_model
def test_leapfrogs_gradient_is_close_to_the_exact_one(name):
    density = GroupedDensity(problem_of(name))
    point, gradients = density.start(np.random.default_rng(1)), []
    for exact in (True, False):
        gradients.append(np.zeros(len(point)))
        _gradient(density.data, density.buffers(), point, gradients[-1], exact)
    assert 0 < np.abs((gradients[0] - gradients[1]) * density.scale).max() < 1e-3


@pytest.mark.parametrize("name", ["two", "weighted", "fixed-gamma"])
def test_the_plain_program_is_the_same_posterior(name):
    """Its density, times the Jacobian between the two programs' coordinates by differences."""
    problem, gaps = problem_of(name), []
    geometry, program = problem.geometry, grouped_program(problem)
    design, used = geometry.whole.design, np.flatnonzero(geometry.scales().flat())
    plain = stanli.Model(mir=mir("grouped_plain"), data=program.data)
    first_u = slot.N_SCALARS + (2 + len(design.sizes)) * geometry.n_groups

    def plain_point(point):
        buffers = evaluated(problem, point).buffers
        law, count = law_at(problem, buffers), int(design.weighted)
        values = {
            "log_c": law.log_c,
            "free_gamma": np.full(int(design.learns_gamma), law.gamma),
            "lam": np.exp(point[slot.N_SCALARS + geometry.n_groups :][: geometry.n_groups]),
            "log_rate": law.log_rates(),
            "r": law.r,
            "slope": np.full(count, buffers.values[slot.RATIO] * law.log_c),
            "noise": np.full(count, buffers.values[slot.SD]),
            "standard_level": buffers.residuals[: count * len(design.sizes)],
        }
        pinned = (geometry.share * point[first_u:].reshape(law.r.shape)).sum(axis=1)
        return np.array(plain.unconstrain(values)), pinned

    n_levels = len(design.sizes) * design.weighted
    for seed in (1, 2):
        point = problem.start(np.random.default_rng(seed)).flat()
        point[first_u:] = np.maximum(point[first_u:], -2)  # where differences keep their digits
        slopes = []
        for step in 1e-6 * np.eye(len(point))[used]:
            high, low = (plain_point(point + sign * step) for sign in (1, -1))
            free = (high[0] - low[0])[: len(high[0]) - n_levels]
            slopes.append(np.append(free, high[1] - low[1]) / 2e-6)
        free, pinned = plain_point(point)
        density, gradient = plain.log_prob_grad(free)
        state = evaluated(problem, point)
        # The density is normal in each level, so its integral over them is exact.
        precision = geometry.whole.counts / state.buffers.values[slot.SD] ** 2 + LEVEL_SD**-2
        for level_grad, own in zip(gradient[len(free) - n_levels :], precision, strict=False):
            density += level_grad**2 / own / 2 - math.log(own) / 2
        density += np.linalg.slogdet(slopes)[1] - program.data["pin"] @ pinned**2 / 2
        gaps.append(state.statistics[transition.DENSITY] - density)
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-4)


def test_the_program_runs_on_each_engine(engine):
    graph = cb.Hypergraph(CASE["edges"], weights=range(1, 9))
    lengths = {"chains": 1, "warmup": 60, "draws": 20, "seed": 1, "progress": False}
    with pytest.warns(cb.DiagnosticWarning):
        fit = cb.GroupedCIGAM(2, weighted=True).sample(
            graph, sampler="nuts", engine=engine, **lengths
        )
    assert fit.engine == engine and fit.idata["posterior"]["r"].shape == (1, 20, 2, 6)
    assert np.isfinite(fit.summary()["mean"]).all()
