"""One edge a line, after its weight: what `write` makes of a weighted hypergraph."""

import csv
import io
from dataclasses import replace

import numpy as np

from cigam_bayes.io.formulas import unescape_cell
from cigam_bayes.io.listing import Listing, weight_in
from cigam_bayes.io.request import Request
from cigam_bayes.network.labels import typed_labels

BANNER = "# One edge a line after its weight. A node alone on its line is in no edge.\n"
SIGNATURE = r'"?# One edge a line after its weight\.'


def read(text: str, request: Request) -> Listing:
    body = text.lstrip().partition("\n")[2]
    # A weight holds no tab or semicolon, so the first line shows what a spreadsheet has chosen.
    bare = body.partition("\n")[0].partition('"')[0]
    delimiter = next((mark for mark in "\t;" if mark in bare), ",")
    rows = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True)
    with request.parsing("weighted edges"):
        filled = [(rows.line_num + 1, row) for row in rows if any(row[1:])]
    request.note("Read as hyperedges: one edge a row, after its weight.")
    edges = ([unescape_cell(cell.strip()) for cell in row[1:] if cell.strip()] for _, row in filled)
    listing = Listing.of_edges(edges)
    is_edge = listing.sizes > 1
    alone = np.isin(np.arange(len(listing.labels)), listing.where(~is_edge).members)
    listing = replace(listing, labels=typed_labels(list(map(str, listing.labels))), declared=alone)
    weights = np.array([weight_in(row[0].strip().replace(",", ".")) for _, row in filled])
    lines = np.array([line for line, _ in filled], dtype=np.int64)
    return listing.where(is_edge).weighed(
        weights[is_edge], "the first column", request, lines[is_edge]
    )
