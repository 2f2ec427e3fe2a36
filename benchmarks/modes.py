"""Whether seeds agree on the modes of two-layer Les Misérables, under the paper's model.

    python -m benchmarks.modes

In the slight mode the inner layer is little more than the 14 students of the barricade.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.stats import chi2

import cigam_bayes as cb
from benchmarks.common import print_table
from cigam_bayes.aliases import FloatArray
from cigam_bayes.results.summaries.rhat_ess import ess_of_mean

SEEDS, BREAKPOINT, MOST_IN_SLIGHT_MODE = range(10), 0.5, 17


def rows() -> Iterator[dict[str, object]]:
    model, graph = cb.CIGAM([BREAKPOINT, 1], zeta=2), cb.examples.les_miserables()
    means, errors = [], []
    for seed in SEEDS:
        fit = model.sample(graph, seed=seed, progress=False)
        ranks: FloatArray = fit.idata["posterior"]["r"].values
        inner = np.sum(ranks > 1 - BREAKPOINT, axis=2, keepdims=True, dtype=float)
        means.append(inner.mean())
        errors.append(inner.std() / np.sqrt(ess_of_mean(inner)[0]))
        yield {
            "seed": seed,
            "draws in the slight mode": f"{np.sum(inner <= MOST_IN_SLIGHT_MODE)} of {inner.size:,}",
            "nodes in the inner layer": f"{means[-1]:.2f} ± {errors[-1]:.2f}",
            "`diagnose()`": " ".join(fit.diagnose().problems) or "passes",
        }
    gaps = (means - np.average(means, weights=np.power(errors, -2))) / np.array(errors)
    spread, freedom = np.sum(gaps**2), len(gaps) - 1
    print(f"\nχ² of the means: {spread:.1f} on {freedom}, p = {chi2.sf(spread, freedom):.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the verdict is in the table
    print_table(rows())
