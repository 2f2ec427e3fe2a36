"""`compare` at its defaults on the public data: held-out scores. Name data sets to run others."""

import sys
import warnings
from collections.abc import Iterator, Sequence

import cigam_bayes as cb
from benchmarks.common import network, print_table

NAMES = ("world-trade", "faculty History", "celegans", "email-Enron", "email-Eu")
MODELS = {
    "CIGAM, learned ζ": "cigam",
    "CIGAM, ζ = 2": "cigam-paper",
    "Logistic-CP": "logistic-cp",
    "HyperNSM": "hypernsm",
    "Degree product": "degrees",
}


def rows(names: Sequence[str]) -> Iterator[dict[str, object]]:
    for name in names:
        table = cb.compare(network(name), models=MODELS, seed=0, progress=False)
        cells = [
            f"{row.heldout:.3f} ± {row.heldout_se:.3f}" + f" ({row.status})" * (row.status != "ok")
            for row in table.itertuples()
        ]
        ranks = "degree" if table.index[0].endswith("degree ranks") else "latent"
        yield {"data": name, "CIGAM's ranks": ranks, **dict(zip(MODELS, cells, strict=True))}


if __name__ == "__main__":
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The cells report them.
    print_table(rows(sys.argv[1:] or NAMES))
