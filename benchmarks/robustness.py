"""`rank` at its defaults on every public network of up to 5,000 nodes, or on those named."""

import sys
import time
import warnings

import networkx as nx

import cigam_bayes as cb
from benchmarks.common import TRUTHS, network, print_table

NAMES = (
    *("les-miserables", "karate", "uniform", "world-trade", "celegans"),
    *("faculty History", "faculty Business", "hif/lesmis.hif.json", "hif/e-coli.json", *TRUTHS),
    *("email-Enron", "senate-committees", "contact-high-school", "NDC-classes", "phs-email-Enron"),
    *("email-Eu", "NDC-substances", "tags-ask-ubuntu", "congress-bills"),
)
MADE = {"karate": nx.karate_club_graph, "uniform": lambda: nx.gnm_random_graph(200, 1000, seed=0)}


def row(name: str) -> dict[str, object]:
    g = cb.read(MADE[name]()) if name in MADE else network(name)
    began = time.perf_counter()
    fit = cb.rank(g, seed=0, progress=False)
    seconds, diagnosis = time.perf_counter() - began, fit.diagnose()
    assert diagnosis.ranks is not None
    return {
        "data": name,
        "nodes": f"{g.n_nodes:,}",
        "edges": f"{g.n_edges:,}",
        "sampler": fit.sampler + ", weighted" * fit.model.weighted,
        "γ": f"{fit.summary().loc['gamma', 'median']:.2f}",
        "R-hat": f"{diagnosis.max_r_hat:.3f}",
        "least ESS": f"{min(diagnosis.min_ess_bulk, diagnosis.min_ess_tail):,.0f}",
        "of a rank": f"{diagnosis.ranks[['ess_bulk', 'ess_tail']].min(axis=None):,.0f}",
        "seconds": f"{seconds:.0f}",
        "verdict": " ".join(diagnosis.problems) or "passes",
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The last column reports them.
    warnings.simplefilter("ignore", cb.InputWarning)
    print_table(map(row, sys.argv[1:] or NAMES))
