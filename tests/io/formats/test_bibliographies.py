"""Tagged bibliographies, as co-authorship."""

import pytest

import cigam_bayes as cb
from tests.io.samples import assert_is, read, said

MEDLINE = """
PMID- 11
OWN - NLM
TI  - On cores, and
      AU  - nobody
FAU - Orlo, Ada
AU  - Orlo A
AD  - Somewhere
FAU - Penn, Cy Jr
AU  - Penn C Jr
CN  - Lantern Study Group for Cores and
      Peripheries
IR  - Wick J

PMID- 12
FAU - Orlo, Ada
AU  - Orlo A
FAU - Rusk, Ed
AU  - Rusk E
"""
WOS = """FN Clarivate Analytics Web of Science
VR 1.0
PT J
AU Orlo, A
   Penn, C
AF Orlo, Ada
   Penn, Cy
CR Vey I, 2001, J X
   Yew K, 2002, J Y
UT WOS:1
ER

PT C
AU Orlo, A (ada@example.org)
   Rusk, E
AF Orlo, Ada
   Rusk, Ed
GP IEEE
UT WOS:2
ER

EF"""
RIS = """Provider: A publisher
Content: text/plain

1.
TY  - JOUR
AU  - Orlo, A.
AU  -  Penn, C., Jr.
A2  - Editor, E.
AB  - An abstract
that runs on
ER  -

2.
TY  - CHAP
A1  - Orlo, A.; Rusk, E.
A1  - Food and Drug Administration,
A1  - et al.
ER  -
"""
BIBTEX = r"""Scopus
EXPORT DATE: 1 May 2024
@string{orlo = "Orlo, Ada"}
@comment{author = {Not, A. and Not, B.}}
@ARTICLE{Orlo A 2020,
  abstract = {A stray { brace, and a " too},
  Author = orlo # " and M{\"u}ller, Zo\"{e} AND
     Penn, Jr., Cy and others",
  editor = {Vey, I. and Yew, K.}
}@inproceedings(same,
  bookauthor = {Not, C. and Not, D.},
  author={Ada Orlo and {Food and Drug Administration} and Rusk, E.F.a b})
% @misc{same, author = {Not, E. and Not, F.}}
"""
CASES = {
    "medline": (
        MEDLINE,
        [
            ("Orlo A", "Penn C Jr", "Lantern Study Group for Cores and Peripheries"),
            ("Orlo A", "Rusk E"),
        ],
    ),
    "wos": (WOS, [("Orlo, A", "Penn, C"), ("Orlo, A", "Rusk, E")]),
    "ris": (
        RIS,
        [("Orlo, A.", "Penn, C., Jr."), ("Orlo, A.", "Rusk, E.", "Food and Drug Administration")],
    ),
    "bibtex": (
        BIBTEX,
        [
            ("Orlo, Ada", "Müller, Zoë", "Penn, Jr., Cy"),
            ("Orlo, Ada", "Food and Drug Administration", "Rusk, E.F."),
        ],
    ),
}


@pytest.mark.parametrize("format", CASES)
def test_each_paper_is_an_edge(format):
    content, edges = CASES[format]
    assert_is(read(content), edges)
    assert_is(read(content.replace("\n", "\r\n").encode("utf-16"), format=format), edges)


def test_tags_as_a_word_processor_leaves_them():
    assert read(MEDLINE.replace("CN  - ", "CN\xa0 – ")) == read(MEDLINE)
    assert read(RIS.replace("A1  - ", "A1\xa0 – ")) == read(RIS)


@pytest.mark.parametrize("content", [MEDLINE, WOS])
def test_exports_that_overlap_count_each_paper_once(content):
    graph = read(content + "\ufeff" + content)
    assert graph == read(content) and graph.weights.tolist() == [1, 1]
    assert "repeat an earlier one were skipped: 2" in said(graph)


def test_two_papers_by_one_team_weigh_two():
    assert read(WOS + "\n" + WOS.replace("WOS:", "WOS:9")).weights.tolist() == [2, 2]


def test_another_field():
    assert_is(read(WOS, columns="AF"), [("Orlo, Ada", "Penn, Cy"), ("Orlo, Ada", "Rusk, Ed")])
    assert_is(read(BIBTEX, columns="editor"), [("Vey, I.", "Yew, K.")])


def test_without_authors_the_fields_are_offered():
    content = "TY  - BOOK\nED  - Orlo, A.\nED  - Penn, C.\nER  - \n"
    with pytest.raises(cb.InputError, match=r"'ED', 'TY'\) with columns="):
        read(content)
    assert_is(read(content, columns="ED"), [("Orlo, A.", "Penn, C.")])


def test_many_records_without_an_edge_give_a_warning():
    assert "fewer than two names give no edge: 1 of 3" in said(
        read(MEDLINE + "PMID- 13\nAU  - Ulm H\n")
    )


def test_an_open_list_of_authors_is_located():
    with pytest.raises(cb.InputError, match="line 2: The field 'author' is not closed"):
        read("@article{a,\nauthor = {Orlo, {A and Penn, C},\n")
