"""Groups on real networks: python -m benchmarks.groups [auto] [heldout] [known] [NAME ...]

`known` needs cpnet. It and Louvain's method take graphs, so they get a hypergraph's projection.
"""

import math
import random
import sys
import time
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

import cigam_bayes as cb
from benchmarks.common import data_path, network, print_table
from cigam_bayes import group_choice
from cigam_bayes.models.common.heldout import heldout_gains, split_folds

NAMES = ["les-miserables", "polbooks", "uk-faculty", "celegans", "email-Enron"]
NAMES += ["airports-passengers", "contact-high-school"]
KNOWN = {
    "polbooks": 2,
    "uk-faculty": 3,
    "airports-passengers": 4,
    "contact-high-school": 9,
    "lastfm-artists": 6,
}
HARD_CASE = "lastfm-artists"  # which is given its number of groups
ENOUGH_HIDDEN, SCORED_DRAWS = 750, 100
RUN: dict[str, Any] = {"seed": 1, "sampler": "hmc", "progress": False}


def graph_of(name: str) -> cb.Hypergraph:
    """Without direction."""
    if name not in KNOWN:
        return network(name)
    folder = data_path(f"structured/{name}")
    if name == "contact-high-school":
        return cb.Hypergraph(map(str.split, (folder / "hyperedges.txt").read_text().splitlines()))
    table = pd.read_csv(folder / "edges.tsv", sep="\t", dtype=str, keep_default_na=False)
    pairs = list(zip(table["source"], table["target"], strict=True))
    return cb.Hypergraph(pairs, weights=table["weight"].astype(float))


def verdict(fit: cb.Fit) -> str:
    print(fit.diagnose(), file=sys.stderr)
    return "passes" if fit.diagnose().ok else "fails"


@cache
def automatic_fit(name: str) -> tuple[cb.Fit, float]:
    """With its CPU time, as a multiple of that of the fit that it ends with."""
    graph, seconds, sample = graph_of(name), [], group_choice.sample

    def timed(*arguments: Any, **options: Any) -> Any:
        start, result = time.process_time(), sample(*arguments, **options)
        seconds.append(time.process_time() - start)
        return result

    group_choice.sample, start = timed, time.process_time()
    fit = cb.rank(graph, 1, groups="auto", progress=False)
    total, group_choice.sample = time.process_time() - start, sample
    return fit, total / seconds[-1]


@cache
def fit_of_known_number(name: str) -> cb.Fit:
    return cb.rank(graph_of(name), 1, groups=KNOWN[name], progress=False)


def final_fit(name: str) -> cb.Fit:
    return fit_of_known_number(name) if name == HARD_CASE else automatic_fit(name)[0]


def automatic(name: str) -> dict[str, object]:
    fit = final_fit(name)
    fits = cb.rank(fit.graph, **RUN), fit
    before, after = (one.predictive_check(seed=1).statistics.loc["clustering"] for one in fits)
    return {
        "data": name,
        "groups": len(fit.views),
        "`diagnose()`": verdict(fit),
        "times the last fit": "" if name == HARD_CASE else f"{automatic_fit(name)[1]:.1f}",
        "clustering seen": f"{before['observed']:.2f}",
        "simulated, one group": f"{before['lower']:.2f} to {before['upper']:.2f}",
        "with groups": f"{after['lower']:.2f} to {after['upper']:.2f}",
        "one group's `diagnose()`": verdict(fits[0]),
    }


def heldout(name: str) -> dict[str, object]:
    """Of the presence of edges, on folds other than those that chose the number."""
    graph, model = final_fit(name).graph, final_fit(name).model
    assert isinstance(model, cb.GroupedCIGAM)
    folds = split_folds(graph, 5, np.random.default_rng(2))
    folds = folds[: math.ceil(5 * ENOUGH_HIDDEN / graph.n_edges)]
    gains, failed = [], []
    for own in (replace(model, groups=1), model):
        fits = [own.sample(fold.training, **RUN) for fold in folds]
        joints = (fit._posterior.joint for fit in fits)
        laws = (one.laws(range(0, len(one), len(one) // SCORED_DRAWS)) for one in joints)
        gains.append(
            np.concatenate(list(map(heldout_gains, [f.hidden for f in folds], laws, strict=True)))
        )
        failed.append(sum(verdict(fit) == "fails" for fit in fits))
    gaps = gains[1] - gains[0]
    return {
        "data": name,
        "folds": len(folds),
        "one group": f"{gains[0].mean():.2f}",
        "with groups": f"{gains[1].mean():.2f}",
        "gain": f"{gaps.mean():.2f} ± {gaps.std() / math.sqrt(len(gaps)):.2f}",
        "fits that fail": f"{failed[0]} and {failed[1]}",
    }


def known(name: str) -> dict[str, object]:
    import cpnet

    graph, path = graph_of(name), data_path(f"structured/{name}") / "nodes.tsv"
    truth = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, index_col=0)["group"]
    truth = truth[truth.index.isin(graph.nodes) & (truth != "")]
    pairs = cb.Hypergraph(graph.project().edges).to_networkx()

    def score(labels: Any) -> float:
        return adjusted_mutual_info_score(truth, pd.Series(labels).loc[truth.index])

    def louvain(seed: int) -> float:
        found = nx.community.louvain_communities(pairs, seed=seed)
        return score({node: number for number, nodes in enumerate(found) for node in nodes})

    random.seed(0)  # cpnet draws from the global generators
    np.random.seed(0)  # noqa: NPY002
    rival = cpnet.KM_config()
    rival.detect(pairs)
    is_chosen = len(final_fit(name).views) == KNOWN[name]
    fit = final_fit(name) if is_chosen else fit_of_known_number(name)
    return {
        "data": name,
        "groups": KNOWN[name],
        "ours": f"{score(fit.groups()['group']):.2f}",
        "Louvain": f"{np.mean([louvain(seed) for seed in range(5)]):.2f}",
        "KM_config": f"{score(rival.get_pair_id()):.2f}",
        "our `diagnose()`": verdict(fit),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for groups in (None, 2):  # so that no time includes compiling
        cb.rank(graph_of(NAMES[0]), groups=groups, warmup=5, draws=5, **RUN)
    tables = {"auto": automatic, "heldout": heldout, "known": known}
    names = [word for word in sys.argv[1:] if word not in tables] or [*NAMES, HARD_CASE]
    for table in [word for word in sys.argv[1:] if word in tables] or tables:
        own = [name for name in names if table != "known" or name in KNOWN]
        print_table(map(tables[table], own))
