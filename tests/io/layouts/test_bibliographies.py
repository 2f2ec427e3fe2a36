"""Tables of publications, each in the habits of the database that exports it."""

import io

import pandas as pd
import pytest

import cigam_bayes as cb
from tests.io.samples import GROUPS, assert_is, read, said

GROUP = "Heart, Lung and Rim Study Group"


def export(header, row, name, mark, last=None, groups=GROUPS):
    """The text and its edges. `{a}` in `row` is the list of authors, and `{n}` counts from 0."""
    edges = [[name.format(person) for person in group] for group in groups]
    lists = [(last or mark).join([mark.join(edge[:-1]), edge[-1]]) for edge in edges]
    return "\n".join([header, *(row.format(a=a, n=n) for n, a in enumerate(lists)), ""]), edges


SCOPUS = "Authors,Title,Year,Source title,Volume,Issue,Page start,Page end,Page count,Cited by,DOI"
SCOPUS_ROW = '"{a}","Editorial",2020,"J. Rims","{n}",,"1","9",{n},{n},'
PUBMED = "PMID,Title,Authors,Citation,First Author,Journal/Book,Publication Year,DOI"
PUBMED_ROW = '"1{n}","On rims","{a}.","J Rims. 2020;{n}:2.","x","J Rims","2020",""'
WOS = "PT\tAU\tBA\tAF\tCA\tTI\tSO\tC1\tC3\tU1\tU2\tPY\tVL"
WOS_ROW = 'J\t{a}\t\t{a}\t\t"Rims" {n}\tSO\t[x] y; z\tA; B\t{n}\t1\t2020\t{n}\t'
EXPORTS = {
    "Scopus": export(SCOPUS, SCOPUS_ROW, "{} J.K.", "; "),
    "Scopus, with commas": export(SCOPUS, SCOPUS_ROW, "{} J.K.", ", "),
    "Scopus, with Jr.": export(SCOPUS, SCOPUS_ROW, "{} J., Jr.", ", "),
    "Scopus, oldest": export(SCOPUS, SCOPUS_ROW, "van {}, J.-K.", ", "),
    "Scopus, oldest, with Jr.": export(SCOPUS, SCOPUS_ROW, "{}, J.K., Jr.", ", "),
    "PubMed": export(PUBMED, PUBMED_ROW, "{} JK", ", "),
    "PubMed, with Jr": export(PUBMED, PUBMED_ROW, "{} JK Jr", ", "),
    "IEEE": export(
        '"Document Title",Authors,"Author Affiliations","Publication Title",Volume',
        '"Rims {n}","{a}","U; V; W","Meeting on "Rims", {n}","{n}"',
        "J. K. {}",
        "; ",
    ),
    "Web of Science": export(WOS, WOS_ROW, "{}, JK", "; "),
    "Web of Science, in words": export(
        "Publication Type,Authors,Book Authors,Author Full Names,Article Title,Volume",
        'J,"{a}",,"Full, Name; Other, Name",Rims {n},{n}',
        "{}, JK",
        "; ",
    ),
    "bibliometrix": export("AU,DE,TI,PY", "{a},A;B,RIMS {n},2020", "{} JK", ";"),
    "two DOIs": export("AU,PY,doi1,doi2,TI", "{a},2020,1/{n},2/{n},T{n}", "{} JK", ";"),
    "APA": export("title,authors", 'T{n},"{a}"', "{}, J. K.", ", ", ", & "),
    "an ampersand": export("Key,Author,Title", 'k{n},"{a}",T', "{}, Jo", "; ", " & "),
    "and": export("title,authors", 'T{n},"{a}"', "Jo {}", ", ", " and "),
    "and, after a comma": export("id,members", '{n},"{a}"', "Jo {}", ", ", ", and "),
    "given names": export("title,authors", 'T{n},"{a}"', "{}, Jo", ", "),
    "one column, unquoted": export("Authors", "{a}", "{}, J.", ", "),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_authors_and_no_weights(name):
    content, edges = EXPORTS[name]
    graph = read(content)
    assert_is(graph, edges)
    assert set(graph.weights) == {1}


def test_a_sheet_and_a_frame_read_as_the_text_does():
    content, edges = EXPORTS["Scopus, oldest"]
    frame = pd.read_csv(io.StringIO(content))
    frame.to_excel(sheet := io.BytesIO(), index=False)
    assert_is(read(frame), edges)
    assert_is(read(sheet.getvalue()), edges)


@pytest.mark.parametrize(
    "options", [{"separator": ","}, {"columns": "Authors"}, {"format": "lists"}]
)
def test_options_keep_initials_with_their_surnames(options):
    content, edges = EXPORTS["Scopus, oldest"]
    assert_is(read(content, **options), edges)


def test_one_semicolon_sets_off_a_group_and_decides_nothing():
    content, edges = EXPORTS["PubMed"]
    content += PUBMED_ROW.format(a=f"Ann JK, Gus A; {GROUP}", n=9)
    assert_is(read(content), [*edges, ["Ann JK", "Gus A", GROUP]])


def test_stand_ins_are_no_authors():
    content, edges = EXPORTS["Scopus, with commas"]
    for authors in ("[No author name available]", "Ann J.K., Gus A., et al."):
        content += SCOPUS_ROW.format(a=authors, n=9) + "\n"
    graph = read(content)
    assert_is(graph, [*edges, ["Ann J.K.", "Gus A."]])
    assert "unnamed people: 'No author name available', 'et al.'" in said(graph)


def test_one_author_a_row_is_grouped_by_the_column_without_blanks():
    lines = [f'{"10.1/a" * (n == 0)},T{n},"{p}, J."' for n, g in enumerate(GROUPS) for p in g]
    graph = read("\n".join(["doi,title,author", *lines]))
    assert_is(graph, [[f"{person}, J." for person in group] for group in GROUPS])


@pytest.mark.parametrize(
    "lists",
    [
        ["Peru; Trinidad and Tobago", "Peru; Chad", "Chad; Mali; Peru"],
        ["EGFR; MYC; ATM", "BRAF; MYC", "KRAS; ATM"],
    ],
)
@pytest.mark.parametrize("mark", ["; ", ", "])
def test_other_lists_are_not_taken_for_people(lists, mark):
    cells = [text.replace("; ", mark) for text in lists]
    frame = pd.DataFrame({"id": [1, 2, 3], "members": cells})
    assert_is(read(frame), [text.split("; ") for text in lists])


def test_names_that_run_together_are_refused():
    with pytest.raises(cb.InputError, match="what parts the members in 'Ann LeeBo Wu'"):
        read("Item Title,Authors,Publication Year\nRims,Ann LeeBo Wu,2020\nHubs,Cy Ng,2021\n")
