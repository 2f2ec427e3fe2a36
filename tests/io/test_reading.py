"""Files as they are saved or typed, the labels in them, and what the user is told."""

import bz2
import gzip
import io
import lzma
import warnings

import pandas as pd
import pytest

import cigam_bayes as cb
from tests.io.samples import GROUPS, PAIRS, as_file, assert_is, read, rows, said, zipped

ACCENTED = [("José", "Zoë Lee"), ("Zoë Lee", "Müller"), ("Müller", "José")]
AWKWARD = ["007", "7", "NA", "null", "1e5", "C#", "#python", "nan", "True", "1.10", "Жанна", "東京"]


def in_a_zip(data):
    return zipped({"edges.csv": data})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ",;\t")
def test_encodings_line_ends_and_delimiters(encoding, ending, mark):
    text = rows(f"{{}}{mark}{{}}{mark}", [("SOURCE", "Target"), *ACCENTED]) + "\n\n"
    assert_is(read(text.replace("\n", ending).encode(encoding)), ACCENTED)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Жанна", "cp1251"), ("Łukasz", "cp1250"), ("Dvořák", "cp1250"), ("東京", "cp932")],
)
def test_an_unclear_code_page_is_asked_for(name, encoding):
    content = f"from,to\na,{name}\n".encode(encoding)
    with pytest.raises(cb.InputError, match=f"line 2.*{name}' in {encoding}.*encoding="):
        read(content)
    assert_is(read(content, encoding=encoding), [("a", name)])


def test_a_stray_byte_in_utf8_is_located():
    with pytest.raises(cb.InputError, match="line 4: The text is UTF-8 but"):
        read(rows("{},{}", ACCENTED).encode() + b"Jos\xe9,a\n")


@pytest.mark.parametrize("remark", [b"a\x02b", "Жанна".encode("cp1251"), "éé".encode() + b"\xe9"])
def test_bytes_that_cannot_be_decoded_block_only_labels(remark):
    with pytest.warns(cb.InputWarning, match="could not be decoded, first on line 2"):
        graph = cb.read(as_file(b"from,to,remark\na,b," + remark + b"\nb,c,none\n"))
    assert_is(graph, ["ab", "bc"])
    with pytest.raises(cb.InputError, match="line 2"):
        read(b"from,to\na," + remark + b"\nb,c\n")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, in_a_zip])
def test_compression_is_known_by_content(pack):
    content = pack(rows("{},{}").encode())
    assert_is(read(content), PAIRS)
    with pytest.raises(cb.InputError, match="not readable"):
        read(content[:-12])


@pytest.mark.parametrize("header", ["", "source,target\n"])
@pytest.mark.parametrize("mark", ",;\t ")
def test_labels_survive_exactly(header, mark):
    ring = list(zip(AWKWARD, AWKWARD[1:] + AWKWARD[:1], strict=True))
    assert_is(read((header + rows("{},{}", ring)).replace(",", mark)), ring)


def test_labels_are_integers_only_if_all_are_spelled_as_such():
    assert read("1 2\n2 -3\n").nodes == (1, 2, -3)
    assert read("1 2\n2 03\n").nodes == ("1", "2", "03")
    assert read("1.1 1.10\n1.10 2.0\n").nodes == ("1.1", "1.10", "2.0")
    assert read(f"1 {10**30}\n").nodes == ("1", str(10**30))


def test_hashtags_are_not_comments():
    content = "# tags that occur together\n#python,#rust\n#python,#go\n#c,#rust\n"
    assert_is(read(content), [("#python", "#rust"), ("#python", "#go"), ("#c", "#rust")])


def test_quoted_names():
    graph = read('from,to\n"Lee, Ann", "Bo ""B"" Wu"\n"Lee, Ann",O\'Neil\n')
    assert_is(graph, [("Lee, Ann", 'Bo "B" Wu'), ("Lee, Ann", "O'Neil")])


@pytest.mark.parametrize("other", ["ann lee", "Ann  Lee", "Ann\xa0Lee"])
def test_names_that_differ_in_case_or_spacing_are_reported(other):
    with pytest.warns(cb.InputWarning, match="differ only in case, spacing"):
        graph = cb.read(as_file(f"from,to\nAnn Lee,Bo\n{other},Bo\n"))
    assert graph.n_nodes == 3


def test_outer_spaces_are_merged_and_reported():
    graph = read("from,to\nAnn,Bo\nAnn ,Cy\nBo,Cy\n")
    assert graph.n_nodes == 3 and "outer spaces were merged: 'Ann '" in said(graph)


def test_what_is_ignored_is_said_in_one_warning_at_the_callers_line():
    content = "from,to,weight,date\na,b,2,2020-01-01\nb,a,1,2020-01-02\na,b,1,2020-01-03\n"
    with pytest.warns(cb.InputWarning) as caught:
        cb.read(as_file(content))
    (warning,) = caught
    assert "ignores direction and time" in str(warning.message)
    assert warning.filename == __file__


def test_a_clean_file_gives_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cb.read(io.StringIO("source,target\n" + rows("{},{}"))).n_edges == len(PAIRS)


def test_a_zero_weight_is_no_edge_and_a_threshold_is_inclusive():
    content = "from;to;weight\n" + rows("{};{};{i},0")
    assert_is(read(content), PAIRS[1:])
    assert_is(read(content, min_weight=3), PAIRS[3:])
    assert_is(read(content, weight=False), PAIRS)


def test_a_weight_in_the_first_column():
    assert_is(read(rows("{i} {} {}"), weight=0), PAIRS[1:])


def test_a_threshold_needs_a_clear_decimal_mark():
    content = "from;to;weight\na;b;1,200\nb;c;3,400\n"
    with pytest.raises(cb.InputError, match="decimal="):
        read(content, min_weight=2)
    assert read(content, min_weight=2, decimal=",").n_edges == 1
    assert read(content, min_weight=2, decimal=".").n_edges == 2


def test_nodes_adds_isolated_ones_and_matches_7_to_its_spelling():
    assert_is(read("7 8\n8 9\n", nodes=["7", "x"]), [(7, 8), (8, 9)], ["x"])
    with pytest.raises(cb.InputError, match="No label in nodes"):
        read("7 8\n8 9\n", nodes=["x"])


@pytest.mark.parametrize(
    "nodes",
    [
        lambda: as_file("Id,Label,age\nAnn,A,30\nGus,G,40\n"),
        lambda: pd.DataFrame({"name": ["Ann", "Gus"], "age": [30, 40]}),
        lambda: pd.DataFrame({"age": [30, 40]}, index=["Ann", "Gus"]),
    ],
)
def test_a_table_of_nodes_gives_attributes(nodes):
    graph = read(GROUPS, nodes=nodes())
    assert_is(graph, GROUPS, ["Gus"])
    assert graph.node_attributes["age"].dropna().to_dict() == {"Ann": 30, "Gus": 40}


def test_a_file_of_names_may_hold_spaces(tmp_path):
    (tmp_path / "nodes.txt").write_text("Ann Lee\nBo\nCy de Wit\n")
    graph = read([("Ann Lee", "Bo")], nodes=tmp_path / "nodes.txt")
    assert_is(graph, [("Ann Lee", "Bo")], ["Cy de Wit"])


@pytest.mark.parametrize(
    "options",
    [
        {"format": "csv"},
        {"format": "pajek"},
        {"skip": -1},
        {"header": 0},
        {"delimiter": ",,"},
        {"decimal": ";"},
        {"encoding": "klingon"},
        {"min_weight": "2"},
        {"columns": []},
    ],
    ids=str,
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(cb.InputError, match=f"{next(iter(options))}|Vertices"):
        read(rows("{},{}"), **options)


def test_what_cannot_be_opened(tmp_path):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "other.csv").touch()
    messages = {"absent.csv": "does not exist", "empty.csv": "is empty", "": "Give one file"}
    for name, message in messages.items():
        with pytest.raises(cb.InputError, match=message):
            cb.read(tmp_path / name)
