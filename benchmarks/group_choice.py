"""How often `groups="auto"` finds the number of groups that was planted.

python -m benchmarks.group_choice [choice] [fits] [REPEATS]

`choice` cuts the last fit short. The default would drop a number whose full fit fails its checks,
so `fits` runs that fit for the planted number, on the same networks and with the same seeds.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import cigam_bayes as cb
from benchmarks.common import print_table
from cigam_bayes.aliases import IntArray
from cigam_bayes.models.gamma.law import zeta_for


def planted(
    n_groups: int,
    size: int = 30,
    degree: float = 8,
    seed: int = 0,
    sizes: tuple[int, ...] = (2,),
    weighted: bool = False,
) -> tuple[cb.Hypergraph, pd.DataFrame]:
    """A network of the model in which node i belongs to group i // size, and its ranks."""
    rng, n = np.random.default_rng(seed), n_groups * size
    r = rng.uniform(0, 0.25, (n_groups, n))
    for group in range(n_groups):
        r[group, group * size : (group + 1) * size] = 1 - 0.45 * rng.random(size) ** 0.5
    log_rates = np.log(degree * size / len(sizes) / np.array(sizes))
    levels = [zeta_for(own, np.array(sizes), 5.0, 1.5, log_rates) for own in r]
    zeta = [dict(zip(sizes, own, strict=True)) for own in levels]
    slope, sd = (2.0, 0.5) if weighted else (None, None)
    return cb.GroupedCIGAM(n_groups, weighted=weighted).simulate(
        ranks=list(r), log_c=5.0, gamma=1.5, zeta=zeta, seed=rng, weight_slope=slope, weight_sd=sd
    )


def true_groups(graph: cb.Hypergraph, size: int = 30) -> IntArray:
    return np.array(graph.nodes) // size


def noise(seed: int) -> cb.Hypergraph:
    return cb.Hypergraph(nx.gnm_random_graph(80, 320, seed))


def one_core(seed: int) -> cb.Hypergraph:
    return cb.CIGAM(gamma=1.5).simulate(80, log_c=3, lam=2, zeta=1.9, seed=seed)[0]


def of_groups(n_groups: int, seed: int) -> cb.Hypergraph:
    return planted(n_groups, degree=10, seed=seed)[0]


CASES: dict[str, tuple[int, Callable[[int], cb.Hypergraph]]] = {
    "noise": (1, noise),
    "one core": (1, one_core),
    **{f"{count} groups": (count, partial(of_groups, count)) for count in range(2, 7)},
}


def chosen(graph: cb.Hypergraph, seed: int) -> int:
    short = {"chains": 1, "warmup": 5, "draws": 2, "sampler": "hmc", "progress": False}
    return len(cb.rank(graph, seed, groups="auto", **short).views)  # type: ignore[arg-type]


def choice(name: str, repeats: int) -> dict[str, object]:
    count, network = CASES[name]
    found = Counter(chosen(network(seed), seed) for seed in range(repeats))
    return {"planted": name, "right": found[count], "chosen": dict(sorted(found.items()))}


def fits(name: str, repeats: int) -> dict[str, object]:
    count, network = CASES[name]
    found = (cb.rank(network(seed), seed, groups=count, progress=False) for seed in range(repeats))
    return {"planted": name, "full fits that pass": sum(fit.diagnose().ok for fit in found)}


if __name__ == "__main__":
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # they are counted
    repeats = next((int(word) for word in sys.argv if word.isdigit()), 20)
    for table in [one for one in (choice, fits) if one.__name__ in sys.argv] or (choice, fits):
        # One group is kept whatever its fit's checks say.
        names = [name for name in CASES if table is choice or CASES[name][0] > 1]
        print_table(table(name, repeats) for name in names)
