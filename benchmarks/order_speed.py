"""The order sampler against NUTS, and how the time of an iteration grows with the network.

    python -m benchmarks.order_speed [speed] [scaling]

Seconds are summed over chains, with warm-up and without compilation. Use an otherwise idle machine.
"""

import sys
from collections.abc import Iterator

import numpy as np

import cigam_bayes as cb
from benchmarks.common import best_seconds, network, print_table
from cigam_bayes.inference.dispatch import sample_posterior
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.order.adaptation import WarmUp
from cigam_bayes.inference.order.chain import advance, chain_for, trace_for
from cigam_bayes.inference.order.escapes import Escape
from cigam_bayes.inference.order.starts import start_state
from cigam_bayes.inference.order.state import edges_of, model_of
from cigam_bayes.model.specification import design_for
from cigam_bayes.results.summaries.rhat_ess import convergence

# The default length, but half the default chains: their number does not change a rate.
SETTINGS = Settings(seed=1, chains=2)
NODES, EDGES_PER_NODE = (1_000, 10_000, 100_000), {2: 2.0, 3: 0.7, 4: 0.3}
WARMUP, TIMED = 50, 10


def against_nuts(name: str) -> dict[str, object]:
    """Effective draws a second: the bulk ESS of log c or λ, whichever is less."""
    graph = network(name)
    design = design_for(cb.CIGAM(zeta="learn"), graph)
    row: dict[str, object] = {"data, learned ζ": name}
    rates = []
    for sampler in ("nuts", "order"):
        draws = sample_posterior(graph, design, SETTINGS, sampler=sampler)
        ess = convergence(np.dstack([draws.log_c, draws.lam])).ess_bulk.min()
        rates.append(ess / draws.seconds)
        row[f"{sampler}: ESS in seconds"] = f"{ess:,.0f} in {draws.seconds:.1f} ({draws.engine})"
    return row | {"times NUTS": f"{rates[1] / rates[0]:.0f}"}


def skewed_network(n_nodes: int) -> cb.Hypergraph:
    """Edges whose members are drawn in proportion to log-normal weights."""
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 1.2, n_nodes)
    edges = []
    for size, share in EDGES_PER_NODE.items():
        members = rng.choice(n_nodes, (int(share * n_nodes), size), p=weights / weights.sum())
        edges += members.tolist()
    return cb.Hypergraph(edges, nodes=range(n_nodes))


def seconds_of_round(graph: cb.Hypergraph) -> float:
    """One round of every move, which is what an iteration is on a large network."""
    design, rng = design_for(cb.CIGAM(), graph), np.random.default_rng(0)
    chain = chain_for(start_state(design, model_of(design), edges_of(graph, design), rng), rng)
    warm_up, done = WarmUp(chain, Escape(chain, WARMUP), Settings(seed=1, warmup=WARMUP)), 0
    while done < WARMUP:
        done = warm_up.advance(done)
    tuning, _ = warm_up.outcome(rng)
    trace = trace_for(chain.state, TIMED)
    return best_seconds(lambda: advance(chain, tuning, 1, np.zeros(TIMED), trace)) / TIMED


def scaling() -> Iterator[dict[str, object]]:
    """Each network has ten times the nodes and edges of the one before."""
    before = None
    for graph in map(skewed_network, NODES):
        seconds = seconds_of_round(graph)
        yield {
            "nodes": f"{graph.n_nodes:,}",
            "edges": f"{graph.n_edges:,}",
            "ms a round": f"{1000 * seconds:.1f}",
            "times the row above": f"{seconds / before:.1f}" if before else "",
        }
        before = seconds


def main() -> None:
    parts = sys.argv[1:] or ["speed", "scaling"]
    if "speed" in parts:
        print_table(map(against_nuts, ["celegans", "email-Enron"]))
    if "scaling" in parts:
        print_table(scaling())


if __name__ == "__main__":
    main()
