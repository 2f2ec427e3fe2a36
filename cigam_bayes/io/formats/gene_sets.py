"""Gene sets in GMT: on each line a name, a description and the genes, with tabs between."""

import re

from cigam_bayes.errors import option
from cigam_bayes.io.listing import Listing, typed
from cigam_bayes.io.request import Request

_DESCRIPTION = re.compile(r"https?://.*|na|NA")
_SCORED = re.compile(r"(.+),-?[0-9]\.[0-9]+")  # Enrichr's "TP53,1.0"


def is_gmt(text: str) -> bool:
    """Whether rows of different lengths all have a link or "na" in second place."""
    rows = [line.rstrip().split("\t") for line in text[:200_000].strip().split("\n", 50)[:50]]
    are_sets = all(len(row) > 2 and _DESCRIPTION.fullmatch(row[1]) for row in rows[:-1])
    return len(set(map(len, rows[:-1]))) > 1 and are_sets


def read(text: str, request: Request) -> Listing:
    sets, names = [], []
    for line, content in enumerate(text.split("\n"), start=1):
        if not content.strip() or (content.startswith("#") and "\t" not in content.rstrip()):
            continue
        if "\t" not in content:
            raise request.error(
                "A gene set has a name, a description and its genes, with tabs between, and this "
                "line has no tab. Put them back, or read a table with "
                f"{option('format', 'hyperedges')}.",
                line,
            )
        genes = (cell.strip().strip('"') for cell in content.split("\t")[2:])
        names.append(content.partition("\t")[0].strip())
        sets.append(
            [
                m[1] if "," in gene and (m := _SCORED.fullmatch(gene)) else gene
                for gene in genes
                if gene
            ]
        )
    request.note("Read as gene sets: one edge a line, after its name and description.")
    return typed(Listing.of_edges(sets)).as_hyperedges(
        names if len(set(names)) == len(names) else None
    )
