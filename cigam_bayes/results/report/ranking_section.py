"""The report's ranking: every node as data for the script, and the first as plain HTML."""

import numpy as np

from cigam_bayes.display import distinct_texts, label_text
from cigam_bayes.results.description import rank_kind
from cigam_bayes.results.nodes.by_node import ranking_table
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.report import markup
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of

_TOP = 10
_WITHOUT_SCRIPT = 100  # rows


def node_table(fit: Posterior) -> dict[str, str]:
    """The parts of the page's ranking section."""
    known = rank_kind(fit) == "known"
    top = None if known or fit.graph.n_nodes <= _TOP else _TOP
    ranking = ranking_table(fit, tail_of(DEFAULT_PROB), top)
    # Each column's heading and most decimals.
    columns = {"degree": ("Degree", 0)}
    if known:
        columns |= {"rank_mean": ("Rank", 4), "position_median": ("Position", 1)}
        guide = "The ranks were given. Tied nodes share the mean of their positions."
    else:
        columns |= {
            "rank_mean": ("Mean rank", 3),
            "rank_lower": ("Rank 5%", 3),
            "rank_upper": ("Rank 95%", 3),
            "position_median": ("Median position", 1),
            "position_lower": ("Position 5%", 0),
            "position_upper": ("Position 95%", 0),
        }
        guide = (
            "A rank runs from 0 to 1 and is high in the core; position 1 is the highest rank. "
            "The 5% and 95% columns bound a 90% interval."
        )
    for name in ranking.columns[ranking.columns.str.startswith("p_")]:
        columns[name] = (f"P({name[2:].replace('_', ' ')})", 2)

    labels = distinct_texts(ranking.index.tolist(), label_text)
    values = {name: ranking[name].round(digits) for name, (_, digits) in columns.items()}
    data = {
        "labels": labels,
        "columns": [
            {
                "name": name,
                "heading": heading,
                "digits": digits,
                # Whole numbers of the last digit, which are shorter than decimals.
                "values": np.rint(values[name] * 10**digits).astype(np.int64).tolist(),
            }
            for name, (heading, digits) in columns.items()
        ],
    }
    first = [column.iloc[:_WITHOUT_SCRIPT].map("{:,.10g}".format) for column in values.values()]
    header = ["Node", *(heading for heading, _ in columns.values())]
    return {
        "node_guide": markup.text(guide),
        "node_data": markup.script_data(data),
        "first_nodes": markup.table(header, zip(labels, *first, strict=False)),
    }
