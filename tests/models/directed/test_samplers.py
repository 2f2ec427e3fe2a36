"""The Stan programs, their plain twins and the compiled density, against NumPy and each other."""

from functools import cache

import numpy as np
import pytest
import stanli
from scipy import stats

import cigam_bayes as cb
from cigam_bayes.inference.compiled.compilation import kernel
from cigam_bayes.inference.engines.cmdstan import with_includes
from cigam_bayes.inference.engines.interface import program_path
from cigam_bayes.models.common import priors
from cigam_bayes.models.common.rank_law import rank_term
from cigam_bayes.models.directed.hmc import target as slot
from cigam_bayes.models.directed.hmc.log_density import log_density
from cigam_bayes.models.directed.hmc.run import RoleDensity
from cigam_bayes.models.directed.problem import MOST_CORRELATION
from tests.support import reference

compiled_density = kernel(log_density.py_func)
PRIORS = cb.Priors(lam=cb.Gamma(3, 1.5), c=cb.Pareto(1.2, 1.5), weight_slope=cb.Gamma(2, 1))


def network(name):
    rng = np.random.default_rng(1)
    edges = {
        "sparse": [(0, 1), (1, 0), (0, 2), (3, 0), (4, 0), (5, 1), (1, 5)],
        "one-way": [(0, 1), (0, 2), (1, 2), (4, 3), (0, 5)],
        "returned": [(0, 1), (1, 0), (0, 2), (2, 0), (3, 4), (4, 3), (0, 5), (5, 0)],
        "dense": [(i, j) for i in range(4) for j in range(4) if i != j and i + 2 * j < 7],
        "complete": [(i, j) for i in range(3) for j in range(3) if i != j],
        "mails": [(0, 1), (1, 0), (2, 0), (0, 1, 2), (3, 0, 1), (0, 1, 2, 3, 4)],
        "no pairs": [(0, 1, 2), (3, 0, 1), (1, 2, 3)],
        "sparse sides": [(0, 0), (0, 1), (1, 0), (2, 2), (3, 3), (4, 4), (5, 0)],
        "dense sides": [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1)],
    }[name]
    kind = "two_mode" if "sides" in name else "directed"
    return cb.Hypergraph(edges, weights=rng.lognormal(size=len(edges)), **{kind: True})


NAMES = ["sparse", "one-way", "returned", "dense", "complete", "mails", "no pairs"]
every_case = pytest.mark.parametrize("name", [*NAMES, "sparse sides", "dense sides"])
either_way = pytest.mark.parametrize("weighted", [False, True])


def family_of(graph, weighted, chosen=PRIORS):
    model = cb.DirectedCIGAM if graph.directed else cb.TwoModeCIGAM
    return model(weighted=weighted, priors=chosen)._family(graph)


@cache
def intermediate(path):
    return stanli.stan_to_mir(with_includes(path))


def evaluated(density, point):
    buffers, gradient = density.buffers(), np.zeros(len(point))
    return compiled_density(density.data, buffers, point, gradient, True), gradient, buffers


def values_at(family, density, point):
    derived = density.derived(evaluated(density, point)[2])
    found = density.variables({name: part[None] for name, part in derived.items()})
    return {name: found[name].reshape(shape) for name, shape in family.shapes().items()}


def numpy_density(family, values):
    """In the model's own parameters, up to a constant."""
    law, graph, prior = family.law(values), family.graph, priors.prior_terms(family.model.priors)
    total = law.edge_term(graph) + sum(map(rank_term, (law.a, law.b), values["lam"], strict=True))
    total += stats.gamma.logpdf(values["lam"], prior.lam_power + 1, scale=1 / prior.lam_rate).sum()
    total += (1 - prior.c_power) * values["log_c"].sum()
    totals = [*law.log_rates(), *([law.log_mutual_rate()] if graph.directed else [])]
    total += stats.norm.logpdf(totals, np.log(graph.n_nodes), priors.LOG_TOTAL_SD).sum()
    if (scale := family._problem().scale) is None:
        return total
    standard = standardised(values, scale)
    total += stats.gamma.logpdf(standard["slope"], 2).sum()
    total += stats.norm.logpdf(standard["noise"], scale.least_sd, priors.NOISE_SD).sum()
    total += stats.norm.logpdf(standard["intercept"], 0, priors.LEVEL_SD).sum()
    return total + law.weight_term(graph)


def standardised(values, scale):
    return {
        "slope": values["weight_slope"] / scale.spread,
        "noise": np.ravel(values["weight_sd"] / scale.spread),
        "intercept": (values["weight_level"] - scale.centre) / scale.spread,
    }


def less_the_coordinates(family, density, point):
    """What the coordinates add to the density: their Jacobian, and the pins on the mean of u."""
    data = density.data

    def means(at):
        return np.add.reduceat(data.share * at[-len(data.share) :], data.role_starts[:2])

    def flat(at):
        return np.hstack([*map(np.ravel, values_at(family, density, at).values()), means(at)])

    steps = 1e-5 * np.eye(len(point))[density.scale > 0]
    jacobian = np.array([flat(point + step) - flat(point - step) for step in steps]) / 2e-5
    return np.linalg.slogdet(jacobian)[1] - data.pin @ means(point) ** 2 / 2


@every_case
@either_way
def test_stan_the_kernel_and_numpy_have_one_density(name, weighted):
    family = family_of(network(name), weighted)
    program, density, gaps = family.program(), RoleDensity(family._problem()), []
    model = stanli.Model(mir=intermediate(program.path), data=program.data)
    for seed in range(3):
        start = program.start(np.random.default_rng(seed))
        of_stan, stans_gradient = model.log_prob_grad(model.unconstrain(start))
        point = density.start(np.random.default_rng(seed))
        of_kernel, gradient, _ = evaluated(density, point)
        assert of_kernel == pytest.approx(of_stan, rel=1e-9)
        by_name = np.split(stans_gradient, np.cumsum(list(map(len, start.values())))[:-1])
        given = {"free_correlation": []} | dict(zip(start, by_name, strict=True))
        expected, used = slot.point_of(given, len(family.sizes)), density.scale > 0
        np.testing.assert_allclose(gradient[used], expected[used], atol=1e-3)
        plain = numpy_density(family, values_at(family, density, point))
        gaps.append(of_stan - plain - less_the_coordinates(family, density, point))
    assert np.ptp(gaps) < 1e-6


def plain_parameters(family, values):
    law, problem = family.law(values), family._problem()
    given = {"a": law.a, "b": law.b, "log_c": values["log_c"], "lam": values["lam"]}
    given |= dict.fromkeys(["slope", "noise", "intercept"], np.zeros(0))
    given |= standardised(values, problem.scale) if problem.weighted else {}
    if not problem.directed:
        return given | {"level": float(law.level[0])}
    correlation = np.ravel(values.get("weight_correlation", []))
    more = {"log_reciprocity": law.log_reciprocity, "correlation": correlation}
    return given | more | {"level": law.level}


def plain_density(family, given):
    """The plain twin's, less the Jacobian of Stan's own constraints."""
    program, problem = family.program(), family._problem()
    path = program_path(f"{program.path.stem}_plain")
    model = stanli.Model(mir=intermediate(path), data=program.data)
    ranks = np.append(given["a"], given["b"])
    above = [given["log_c"] - problem.prior.log_c_minimum, given["lam"], given["slope"]]
    above += [given["noise"] - program.data["least_noise"], ranks * (1 - ranks)]
    above.append(MOST_CORRELATION**2 - np.square(given.get("correlation", [])))
    return model.log_prob_grad(model.unconstrain(given))[0] - np.log(np.concatenate(above)).sum()


@every_case
@either_way
def test_the_plain_twin_has_the_same_posterior(name, weighted):
    family = family_of(network(name), weighted)
    density, gaps = RoleDensity(family._problem()), []
    for seed in range(3):
        values = values_at(family, density, density.start(np.random.default_rng(seed)))
        gaps.append(
            plain_density(family, plain_parameters(family, values)) - numpy_density(family, values)
        )
    assert np.ptp(gaps) < 1e-8


@pytest.mark.parametrize("section", ["directed", "two_mode"])
def test_the_reference_value_in_numpy_stan_and_the_kernel(section):
    """Both samplers give the edge term once every other term is taken off, constants included."""
    case = reference(section)
    graph = cb.Hypergraph(case.get("edges") or case["pairs"], **{section: True})
    ranks = [case[key] for key in (("send", "receive") if graph.directed else ("first", "second"))]
    stated = {"c": case["c"], "level": case["level"]}
    if graph.directed:
        stated["level"] = {int(size): level for size, level in case["level"].items()}
        stated["reciprocity"] = case["reciprocity"]
    family = family_of(graph, False, cb.Priors(lam=cb.Flat(), c=cb.Flat()))
    assert family.model.log_likelihood(graph, ranks, **stated) == pytest.approx(
        case["edge_term"], 1e-12
    )

    # The bounds are never reached, so ranks of 0 and 1 move in by less than the tolerance sees.
    problem, log_c = family._problem(), np.log(case["c"])
    r = [
        np.clip([own[node] for node in nodes], 1e-13, 1 - 1e-13)
        for own, nodes in zip(ranks, family.labels, strict=True)
    ]
    law = family.model._stated_law(
        *r, case["c"], stated.pop("level"), {k: v for k, v in stated.items() if k != "c"}
    )
    totals = np.array([*law.log_rates(), *([law.log_mutual_rate()] if graph.directed else [])])
    start = problem.start(np.random.default_rng(0))
    start["total"] = problem.totals(totals, *r, log_c)
    gap = log_c + np.log(-np.expm1(-4 * log_c)) / 4
    start["lower_bound"], start["upper_bound"] = np.zeros(2), gap
    start["log_rate"] = -np.log(log_c + 0.3)
    rest = -np.sum((totals - np.log(graph.n_nodes)) ** 2) / 50 + np.sum(
        log_c + np.log(-np.expm1(-4 * log_c))
    )
    for key, role, own, width in zip(("u_first", "u_second"), problem.roles, r, log_c, strict=True):
        below, above = (-np.expm1(-part * width / role.softness) for part in (own, 1 - own))
        start[key] = u = own * width + role.softness * np.log(below / above)
        tails = np.logaddexp(0, -u / role.softness) + np.logaddexp(0, (u - width) / role.softness)
        rest += np.sum(np.log(-np.expm1(-width / role.softness) / width) - tails)
        rest += rank_term(own, 1.0) - role.information.sum() * (role.share @ u) ** 2 / 2

    program = family.program()
    model = stanli.Model(mir=intermediate(program.path), data=program.data)
    inits = {key: start[key] for key in program.start(np.random.default_rng(0))}
    of_stan = model.log_prob_grad(model.unconstrain(inits))[0]
    of_kernel = evaluated(RoleDensity(problem), slot.point_of(start, len(problem.sizes)))[0]
    assert [of_stan - rest, of_kernel - rest] == pytest.approx([case["edge_term"]] * 2, rel=1e-9)
