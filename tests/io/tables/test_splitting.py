"""Cutting text into cells: the fast path for large files, and quotes that do not pair up."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.io.tables import splitting
from cigam_bayes.io.tables.recall import Recall
from cigam_bayes.io.tables.table import Collector
from tests.io.samples import PAIRS, assert_is, read, rows, said

NAMES = ["", "a", "é", "12345678", "123456789", "Lee, A", "x" * 64, "x" * 65, "x" * 64 + "y"]
pieces = st.lists(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4), min_size=1, max_size=4)


@settings(max_examples=150)
@given(st.lists(pieces, max_size=4), st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
def test_recalled_cells_are_those_written_though_slots_collide(parts, quoting):
    collector = Collector()
    recall = Recall(collector, 2, '"')
    for part in parts:
        csv.writer(text := io.StringIO(), quoting=quoting, lineterminator="\n").writerows(part)
        codes, sizes = recall.cells(text.getvalue()[:-1], ",")
        values = list(collector.numbers)
        assert [values[code] for code in codes] == [cell for row in part for cell in row]
        assert sizes.tolist() == list(map(len, part))


@pytest.mark.parametrize("last", ["p,q", '"p ""P""",q', '"p\np",q', 'p, "q"', '5" disk,q'])
def test_a_large_file_reads_as_a_small_one_does(last, monkeypatch):
    pairs = np.random.default_rng(0).integers(200, size=(600, 2))
    content = "from,to\n" + rows('"Lee, {}",n{}', pairs) + last + "\n"
    small = read(content)
    monkeypatch.setattr(splitting, "_LARGEST_PIECE", 500)
    large = read(content)
    assert (large.nodes, large.edges, large.notes) == (small.nodes, small.edges, small.notes)


@pytest.mark.parametrize("mark", ",\t;")
@pytest.mark.parametrize(
    ("early", "late"),
    [
        ('"On "cores" and rims"', "x"),
        ('"Cores" and rims', "x"),
        ('"never closed', "x"),
        ('"opened here', 'closed there"'),
        ('"a \\"b\\" c"', "x"),
        ('"' + "long " * 30_000 + '"', "x"),
    ],
    ids=lambda text: text[:12],
)
@pytest.mark.parametrize("pattern", ["{2}|{0}|{1}", "{0}|{1}|{2}"])
def test_a_stray_quote_in_an_unused_column_loses_no_row(mark, early, late, pattern):
    notes = ["note", "x", early, "x", "x", late, "x", "x"]
    cells = [(*pair, note) for pair, note in zip([("from", "to"), *PAIRS], notes, strict=True)]
    assert_is(read(rows(pattern.replace("|", mark), cells)), PAIRS)


def test_a_stray_quote_in_a_name_is_refused():
    with pytest.raises(cb.InputError, match="line 3: The quotation marks"):
        read('from,to,note\na,b,x\n"b,c,x\nc,d,x\n')


def test_a_cell_may_still_run_over_lines():
    assert_is(read('from,to,note\na,b,"one, two\nthree"\nb,c,x\n'), ["ab", "bc"])


def test_a_delimiter_too_many_in_a_later_column():
    graph = read("from,to,note\n" + rows("{},{},x") + "Bo,Ann,well, again\n")
    assert_is(graph, PAIRS)
    assert "such as line 9" in said(graph)
    with pytest.raises(cb.InputError, match="line 9: This row has 4 cells"):
        read("from,to,note\n" + rows("{},{},x") + "Lee, Bo,Ann,x\n")
