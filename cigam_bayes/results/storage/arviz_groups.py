"""The groups that ArviZ needs for predictive plots and for LOO, made on request."""

import math
from itertools import chain

import numpy as np
import xarray as xr

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray, Seed
from cigam_bayes.errors import InputError, check_choice, check_number, warn
from cigam_bayes.inference.engines.likelihood_text import has_our_likelihood
from cigam_bayes.models.common.replicates import EXCESS
from cigam_bayes.models.common.scenario import generator_for
from cigam_bayes.models.common.simulation import log_members
from cigam_bayes.models.family import JointDraws
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage.inference_data import coordinate, data_sets, on_rank_draws
from cigam_bayes.results.storage.log_densities import declares_pointwise, log_densities_at

# Fewer draws would leave LOO's importance weights without a tail to fit.
_FEWEST_FOR_LOO = 400
_FEWEST_REPLICATES = 20
_ALWAYS_SIMULATED = 10**6  # members


def to_arviz(
    fit: Posterior,
    predictive: bool,
    log_likelihood: bool | str,
    weights: bool | None,
    budget: float,
    seed: Seed,
) -> xr.DataTree:
    """See `Fit.to_arviz`."""
    joint, rng = fit.joint, generator_for(fit.settings.seed if seed is None else seed)
    if weights and not fit.model.weighted:
        raise InputError("weights=True needs a weighted fit, and this model reads no weights.")
    if is_total := isinstance(log_likelihood, str):
        check_choice("log_likelihood, unless True or False,", log_likelihood, ["total"])
    pointwise = bool(log_likelihood) and not is_total
    if pointwise and fit.draws.stan_code and not has_our_likelihood(fit.draws.stan_code):
        if not declares_pointwise(fit):
            raise InputError(
                "This fit's Stan program has an edited likelihood, so LOO would score its draws "
                "under another model than the one that was fitted. Declare the vector log_lik in "
                "its generated quantities, with a term for every candidate edge, and fit again. "
                "For the other groups alone, pass log_likelihood=False."
            )
        pointwise = False  # the program's own terms come with its prior
    step = _thinning(fit, len(joint), predictive, pointwise, check_number("budget", budget, 0))
    chosen = np.arange(len(joint)).reshape(fit.settings.chains, -1)[:, ::step]

    groups = data_sets(fit)
    groups["posterior"] = on_rank_draws(groups["posterior"]).isel(draw=slice(None, None, step))
    coords = {axis: groups["posterior"][axis].to_numpy() for axis in ("chain", "draw")}
    if "sample_stats" in groups:
        groups["sample_stats"] = groups["sample_stats"].sel(draw=coords["draw"])
    if predictive:
        nodes = {"node": coordinate(fit.graph._distinct_labels)}
        degrees = _replicated_degrees(fit, joint, chosen.ravel(), rng).reshape(*chosen.shape, -1)
        groups["posterior_predictive"] = xr.Dataset(
            {"degree": (("chain", "draw", "node"), degrees)}, coords | nodes
        )
        groups["observed_data"] = xr.Dataset(
            {"degree": ("node", fit.graph.degrees.to_numpy())}, nodes
        )
    if log_likelihood:
        groups |= log_densities_at(fit, chosen, is_total)
    if pointwise:
        if weights is None and fit.model.weighted:
            warn(
                "The pointwise likelihood covers whether each edge is present, and not its weight. "
                "So it can be set beside an unweighted fit's, but LOO flatters it somewhat: the "
                "weight of an edge that is left out still informs the ranks. Pass weights=False to "
                "accept that, or weights=True to include the weights and compare weighted fits."
            )
        groups["log_likelihood"] = _pointwise(fit, joint, chosen, bool(weights)).assign_coords(
            coords
        )
    return xr.DataTree.from_dict(groups)


def _thinning(fit: Posterior, total: int, predictive: bool, pointwise: bool, budget: float) -> int:
    """One in how many draws fits the budget."""
    graph, n_chains = fit.graph, fit.settings.chains
    candidates = sum(map(fit.family.n_candidates, fit.family.sizes.tolist()))
    cost = candidates * bool(pointwise) + (graph.n_nodes + len(graph.members)) * bool(predictive)
    fewest = min(_FEWEST_FOR_LOO if pointwise else _FEWEST_REPLICATES, total)
    each_chain = int(budget) // max(cost, 1) // n_chains
    if each_chain * n_chains >= fewest:
        return -(-total // n_chains // each_chain)
    if not pointwise:
        raise InputError(
            f"{fewest} simulated networks would take {fewest * cost:,} values, past the budget of "
            f"{budget:,.0f}. Raise budget=, or use fit.predictive_check()."
        )
    count = f"{candidates:,}" if candidates < 1e15 else f"about 1e{math.log10(candidates):.0f}"
    raise InputError(
        f"The pointwise likelihood has a value for each of {count} candidate edges at {fewest} "
        f"draws or more, past the budget of {budget:,.0f} values (8 bytes each). Use "
        "cb.compare(g), which scores models on held-out edges at any size; or raise budget=. For "
        "predictive plots alone, pass log_likelihood=False."
    )


def _replicated_degrees(
    fit: Posterior, joint: JointDraws, draws: IntArray, rng: np.random.Generator
) -> IntArray:
    degrees = np.zeros((len(draws), fit.graph.n_nodes), np.int64)
    log_most = math.log(max(EXCESS * len(fit.graph.members), _ALWAYS_SIMULATED))
    for row, law in zip(degrees, joint.laws(draws), strict=True):
        if (
            log_members(law.log_edges_at_most(), law.sizes) > log_most
            and log_members(law.log_edges(1e-3), law.sizes) > log_most
        ):
            raise InputError(
                "This fit expects far more edges than the network has, too many to simulate. See "
                "fit.predictive_check() for the misfit, and pass predictive=False for the rest."
            )
        for edges in law.draw_edges(rng):
            row += np.bincount(edges.ravel(), minlength=len(row))
    return degrees


def _pointwise(fit: Posterior, joint: JointDraws, chosen: IntArray, weights: bool) -> xr.Dataset:
    """The log probability of what was seen of each candidate: by size, and then sorted."""
    graph, blocks = fit.graph, [_candidates(fit, size) for size in fit.family.sizes.tolist()]
    present: BoolArray = np.concatenate([edge >= 0 for _, edge in blocks])
    values: FloatArray = np.empty((chosen.size, len(present)))
    for row, draw in zip(values, chosen.ravel().tolist(), strict=True):
        at = joint.at(draw)
        row[:] = np.concatenate([fit.family.pointwise(at, *block, weights) for block in blocks])
    # An edge that is all but certain has the probability 1.0 at every draw, and one such edge makes
    # ArviZ's LOO NaN or an error. A ceiling that differs by draw moves no term by more than 2e-9.
    np.minimum(values, np.linspace(-1e-9, -2e-9, len(values))[:, None], out=values)

    names = np.array(list(map(str, coordinate(graph._distinct_labels))), dtype=object)
    members = np.array([", ".join(one) for rows, _ in blocks for one in names[rows]], dtype=object)
    name, covers = "edge", "whether each candidate edge is present; no weights"
    if weights:
        name, covers = "edge_and_weight", "whether each candidate is present, and its log weight"
    return xr.Dataset(
        {name: (("chain", "draw", "candidate"), values.reshape(*chosen.shape, -1))},
        {
            "candidate": np.arange(len(present)),
            "members": ("candidate", members),
            "present": ("candidate", present),
        },
        {"covers": covers},
    )


def _candidates(fit: Posterior, size: int) -> tuple[IntArray, IntArray]:
    """Every candidate of one size, and its number among the network's edges, or −1."""
    graph = fit.graph
    subsets = chain.from_iterable(fit.family.candidates(size))
    rows, own = np.fromiter(subsets, np.int32).reshape(-1, size), graph.edge_sizes == size
    observed = graph.members[graph.offsets[:-1][own, None] + np.arange(size)]
    # The candidates are sorted already, so a row's place among the distinct rows is its own.
    places = np.unique(np.vstack([observed, rows]), axis=0, return_inverse=True)[1].ravel()
    edge = np.full(len(rows), -1)
    edge[places[: len(observed)]] = np.flatnonzero(own)
    return rows, edge
