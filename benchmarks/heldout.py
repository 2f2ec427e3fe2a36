"""`compare` on the public data: held-out scores. Name data sets to run others."""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import cigam_bayes as cb
from benchmarks.common import network, print_table
from benchmarks.core_check import add_lengths

NAMES = ("world-trade", "faculty History", "celegans", "email-Enron", "email-Eu")
MODELS = {
    "CIGAM, learned ζ": "cigam",
    "CIGAM, ζ = 2": "cigam-paper",
    "Logistic-CP": "logistic-cp",
    "HyperNSM": "hypernsm",
    "Degree product": "degrees",
}


def rows(names: Sequence[str], **lengths: Any) -> Iterator[dict[str, object]]:
    for name in names:
        table = cb.compare(network(name), models=MODELS, seed=0, progress=False, **lengths)
        cells = [
            f"{row.heldout:.3f} ± {row.heldout_se:.3f}" + f" ({row.status})" * (row.status != "ok")
            for row in table.itertuples()
        ]
        ranks = "degree" if table.index[0].endswith("degree ranks") else "latent"
        yield {"data": name, "CIGAM's ranks": ranks, **dict(zip(MODELS, cells, strict=True))}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    add_lengths(parser)
    warnings.simplefilter("ignore", cb.DiagnosticWarning)  # The cells report them.
    print_table(rows(**vars(parser.parse_args())))
