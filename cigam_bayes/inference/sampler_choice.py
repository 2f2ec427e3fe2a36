"""Which sampler takes a problem."""

import math

from cigam_bayes.errors import InputError, check_choice
from cigam_bayes.inference.nuts.stan_data import LARGEST_LOG
from cigam_bayes.model.counting import log_binomial
from cigam_bayes.model.specification import Design
from cigam_bayes.network.hypergraph import Hypergraph

SAMPLERS = ("auto", "nuts", "order")

# The work, as counted below, that NUTS does in about a minute at the defaults on two cores.
_MOST_NUTS_WORK = 200_000


def choose_sampler(sampler: str, graph: Hypergraph, design: Design, ranks: str) -> str:
    """ "nuts" or "order", for ranks that are "known", "latent" or from "features"."""
    check_choice("sampler", sampler, SAMPLERS)
    if ranks != "latent":
        if sampler == "order":
            raise InputError(
                "The order sampler draws latent ranks, and these ranks are given or come from "
                'features. Use sampler="auto" or "nuts".'
            )
        if ranks == "features" and design.n_layers > 1:
            raise InputError(
                "Ranks from features can be sampled with one layer only: with more, the density "
                "jumps whenever a rank crosses a breakpoint. Use breakpoints=[1], or "
                "optimize(features=...) for a point estimate."
            )
        return "nuts"
    if design.n_layers > 1:
        if sampler == "nuts":
            raise InputError(
                "NUTS cannot sample latent ranks with two or more layers: the density jumps "
                "whenever a rank crosses a breakpoint, so its step size collapses and its chains "
                'never mix. Use sampler="auto" or "order", which sample the same posterior exactly.'
            )
        return "order"
    if sampler != "auto":
        return sampler
    return "nuts" if _suits_nuts(graph, design) else "order"


def _suits_nuts(graph: Hypergraph, design: Design) -> bool:
    # A gradient reads every member, and takes logs of every node for each ζ. Trajectories
    # lengthen with the number of nodes.
    n_groups = 1 if design.pools_sizes else len(design.sizes)
    work = (len(graph.members) + 20 * design.n_nodes * n_groups) * design.n_nodes**0.5
    log_candidates = float(log_binomial(design.n_nodes, design.sizes).max())
    if not design.learns_zeta:
        # c alone must then make the network sparse, and the step size falls as log c grows.
        work *= max(1, (log_candidates - math.log(graph.n_edges)) / 4)
    return work <= _MOST_NUTS_WORK and log_candidates < LARGEST_LOG
