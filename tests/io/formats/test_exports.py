"""Files as other programs export them. Each must read with no option."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.io.samples import (
    GROUPS,
    MEMBERSHIPS,
    NUMBERED,
    PAIRS,
    PEOPLE,
    adjacency,
    assert_is,
    incidence,
    joined,
    numbered,
    padded,
    read,
    rows,
)


def relabelled(edges, pattern):
    return [tuple(pattern.format(node) for node in edge) for edge in edges]


def matrix(array, mark, corner, names=PEOPLE, columns=None, cell="{}"):
    top = mark.join([*corner, *(cell.format(name) for name in columns or names)])
    body = [[cell.format(name), *map(str, row)] for name, row in zip(names, array, strict=True)]
    return top + "\n" + "".join(mark.join(row) + "\n" for row in body)


def saved(array, spelling="%.18e"):
    return "".join(" ".join(spelling % v for v in row) + "\n" for row in array)


FRAME = pd.DataFrame(PAIRS, columns=["source", "target"])
SURNAMES = relabelled(GROUPS, "{} J.")
INVERTED = relabelled(GROUPS, "{}, J.")
FULL_PAIRS, FULL_GROUPS = relabelled(PAIRS, "{} Lee"), relabelled(GROUPS, "{} Lee")
ADDRESSES = relabelled(PAIRS, "{}@example.org")
TRIPLES = numbered(15, 3, 60)
RAGGED = numbered(15, 2, 10) + numbered(15, 3, 10) + numbered(15, 5, 4)
EVENTS = [f"E{number}" for number in range(1, 6)]
INDICES = [(PEOPLE.index(a), PEOPLE.index(b)) for a, b in PAIRS]
WEIGHTED = nx.Graph([(a, b, {"weight": i + 1}) for i, (a, b) in enumerate(PAIRS)])

EDGE_LISTS = {
    "two nodes": ("a b\n", [("a", "b")]),
    "a path": ("a,b\nb,c\n", [("a", "b"), ("b", "c")]),
    "a triangle from 0": ("0 1\n1 2\n2 0\n", [(0, 1), (1, 2), (2, 0)]),
    "two rows from 0": ("0 1\n0 2\n", [(0, 1), (0, 2)]),
    "a star": ("hub,a\nhub,b\nhub,c\nhub,d\n", [("hub", leaf) for leaf in "abcd"]),
    "a small header": ("source,target\na,b\nc,d\n", [("a", "b"), ("c", "d")]),
    "spaces": (rows("{} {}"), PAIRS),
    "aligned": (rows("  {:8}{:8}"), PAIRS),
    "tabs and full names": (rows("{}\t{}", FULL_PAIRS), FULL_PAIRS),
    "commas and full names": (rows("{}, {}", FULL_PAIRS), FULL_PAIRS),
    "quotes and spaces": (rows('"{}" "{}"', FULL_PAIRS), FULL_PAIRS),
    "bars": ("from|to\n" + rows("{}|{}"), PAIRS),
    "aligned full names": (rows("{:12}{:12}", FULL_PAIRS), FULL_PAIRS),
    "a header of letters": ("A,B\n" + rows("{},{}"), PAIRS),
    "a header with one usual word": ("student,buddy\n" + rows("{},{}"), PAIRS),
    "long ids and weights": (
        rows("100{} 100{} {w}", NUMBERED[:6]),
        [(int(f"100{a}"), int(f"100{b}")) for a, b in NUMBERED[:6]],
    ),
    "signs": (rows("{} {} -1", NUMBERED), NUMBERED),
    "arrows": (rows("{} -> {}"), PAIRS),
    "dashes": (rows("{} -- {}"), PAIRS),
    "arrows and full names": (rows("{} -> {}", FULL_PAIRS), FULL_PAIRS),
    "tuples": (rows("('{}', '{}')"), PAIRS),
    "fractions": (rows("{} {} 0.{n}", NUMBERED), NUMBERED),
    "whole weights": (rows("{} {} {w}", NUMBERED), NUMBERED),
    "weights of one": (rows("{} {} 1", NUMBERED), NUMBERED),
    "names and weights": (rows("{},{},{w}"), PAIRS),
    "decimal commas": ("Source;Target;Weight\n" + rows("{};{};{w},5"), PAIRS),
    "German": ("Von;Nach;Gewicht\n" + rows("{};{};{w},5"), PAIRS),
    "German, two columns": ("Quelle;Ziel\n" + rows("{};{}"), PAIRS),
    "Spanish": ("origen,destino\n" + rows("{},{}"), PAIRS),
    "an unknown header over numbers": ("left_hand,other\n" + rows("{},{}", NUMBERED), NUMBERED),
    "Gephi": (
        "Source,Target,Type,Id,Label,timeset,Weight\n" + rows("{},{},Undirected,{i},,,{w}"),
        PAIRS,
    ),
    "Gephi, id first": ("Id,Source,Target,Weight\n" + rows("{i},{},{},{w}", NUMBERED), NUMBERED),
    "Cytoscape": ("source\tinteraction\ttarget\n" + rows("{}\tpp\t{}"), PAIRS),
    "Neo4j": (":START_ID,:END_ID,:TYPE\n" + rows("{},{},KNOWS"), PAIRS),
    "SNAP": (
        "# Directed graph (each unordered pair of nodes is saved once): x.txt\n# Votes\n"
        "# Nodes: 15 Edges: 40\n# FromNodeId\tToNodeId\n" + rows("{}\t{}", NUMBERED),
        NUMBERED,
    ),
    "SNAP, with times": (rows("{} {} 10820{n:05}", NUMBERED), NUMBERED),
    "SNAP, ratings": (rows("{},{},{w},12892{n:05}.72836", NUMBERED), NUMBERED),
    "SNAP, musae": ("id_1,id_2\n" + rows("{},{}", NUMBERED), NUMBERED),
    "SocioPatterns": (rows("13859{n:05} {} {} 2BIO1 MP", NUMBERED), NUMBERED),
    "SocioPatterns, with a header": ("t i j\n" + rows("{n}20 {} {}", NUMBERED), NUMBERED),
    "KONECT": ("% sym unweighted\n% 40 15 15\n" + rows("{} {} ", NUMBERED), NUMBERED),
    "KONECT, weighted": ("% asym positive\n" + rows("{}\t{} {w} 1{n:09}", NUMBERED), NUMBERED),
    "Netzschleuder": ("# source, target, weight\n" + rows("{},{},{w}", NUMBERED), NUMBERED),
    "STRING": ("protein1 protein2 combined_score\n" + rows("{} {} 9{n}0"), PAIRS),
    "STRING, from the web": (
        "#node1\tnode2\tnode1_string_id\tnode2_string_id\tcoexpression\tcombined_score\n"
        + rows("{0}\t{1}\t9606.{0}\t9606.{1}\t0\t0.9{n}"),
        PAIRS,
    ),
    "BioGRID": (
        "#BioGRID Interaction ID\tOfficial Symbol Interactor A\tOfficial Symbol Interactor B"
        "\tAuthor\n" + rows("10{n}\t{}\t{}\tLee A (1997)"),
        PAIRS,
    ),
    "mail log": (
        "Date,From,To,Subject\n" + rows('2020-01-0{n},{},{},"Re: a, b"', ADDRESSES),
        ADDRESSES,
    ),
    "trade": ("year,exporter,importer,value\n" + rows('1994,{},{},"1,20{n}.5"'), PAIRS),
    "R write.csv": ('"","from","to"\n' + rows('"{n}","{}","{}"'), PAIRS),
    "R write.csv of a matrix": ('"","V1","V2"\n' + rows('"{n}",{},{}', NUMBERED), NUMBERED),
    "R write.csv2": ('"";"from";"to";"weight"\n' + rows('"{n}";"{}";"{}";0,{n}'), PAIRS),
    "R write.table": ('"from" "to"\n' + rows('"{n}" "{}" "{}"'), PAIRS),
    "R write.table of a matrix": ('"V1" "V2"\n' + rows('"{n}" {} {}', NUMBERED), NUMBERED),
    "R write.table of a subset": ('"from" "to"\n' + rows('"{n}0" "{}" "{}"'), PAIRS),
    "R, weighted V columns": ("V1,V2,V3\n" + rows("{},{},0.{n}"), PAIRS),
    "R melt": ("Var1,Var2,value\n" + rows("{},{},{w}") + "Eve,Fay,0\n", PAIRS),
    "pandas": (FRAME.to_csv(), PAIRS),
    "pandas, saved twice": (FRAME.reset_index(names="Unnamed: 0").to_csv(), PAIRS),
    "pandas, no names": (pd.DataFrame(PAIRS).to_csv(), PAIRS),
    "pandas, no names or index": (pd.DataFrame(PAIRS).to_csv(index=False), PAIRS),
    "pandas, numbers and no names": (pd.DataFrame(NUMBERED).to_csv(), NUMBERED),
    "pandas, no header": (FRAME.to_csv(header=False), PAIRS),
    "pandas, floats": ("source,target\n" + rows("{},{}.0", NUMBERED), NUMBERED),
    "NumPy": (saved(NUMBERED), NUMBERED),
    "NetworkX": ("\n".join(nx.generate_edgelist(WEIGHTED)), PAIRS),
    "NetworkX, no data": ("\n".join(nx.generate_edgelist(nx.Graph(NUMBERED))), NUMBERED),
    "Markdown": ("| source | target |\n|:--|--:|\n" + rows("| {} | {} |"), PAIRS),
    "a title": ("Friends in class 4b\n\nsource,target\n" + rows("{},{}"), PAIRS),
    "a title from Excel": ("Friends, 2020;;\n;;\nSource;Target;\n" + rows("{};{};"), PAIRS),
    "a margin": (",,\n,Source,Target\n" + rows(",{},{}"), PAIRS),
    "Excel's hint": ("sep=;\nsource;target\n" + rows("{};{}"), PAIRS),
    "files joined": (
        "from,to\n" + rows("{},{}", PAIRS[:3]) + "from,to\n" + rows("{},{}", PAIRS[3:]),
        PAIRS,
    ),
    "comments": ("# made by hand\n" + rows("{} {}  # sure") + "\n% the end\n", PAIRS),
}

HYPERGRAPHS = {
    "spaces": (rows("{}", joined(" ")), GROUPS),
    "commas": (rows("{}", joined(",")), GROUPS),
    "semicolons and full names": (rows("{}", joined("; ", FULL_GROUPS)), FULL_GROUPS),
    "surnames first": (rows("{}", joined("; ", INVERTED)), INVERTED),
    "numbers": (rows("{}", joined(",", RAGGED)), RAGGED),
    "numbers and spaces": (rows("{}", joined(" ", RAGGED[::-1])), RAGGED),
    "triples": (rows("{} {} {}", TRIPLES), TRIPLES),
    "two small edges": ("a b c\nc d\n", [("a", "b", "c"), ("c", "d")]),
    "three small edges": ("1 2 3\n3 4\n4 5 6 1\n", [(1, 2, 3), (3, 4), (4, 5, 6, 1)]),
    "small triples": ("a,b,c\nb,c,d\na,d,e\n", ["abc", "bcd", "ade"]),
    "sets": (rows("{{{}}}", joined(", ", RAGGED)), RAGGED),
    "Python lists": ("".join(f"{list(edge)}\n" for edge in RAGGED), RAGGED),
    "padded": (pd.DataFrame(padded(GROUPS)).to_csv(index=False, header=False), GROUPS),
    "pandas, padded": (pd.DataFrame(padded(GROUPS)).to_csv(), GROUPS),
    "pandas, padded numbers": (pd.DataFrame(padded(RAGGED)).to_csv(), RAGGED),
    "R, padded with NA": (
        "V1,V2,V3,V4\n" + rows("{},{},{},{}", [(*e, "NA", "NA") for e in GROUPS]),
        GROUPS,
    ),
    "numbered columns": (
        "paper,author1,author2,author3,author4\n" + rows("p{n},{}", joined(",")),
        GROUPS,
    ),
    "a group, then its members": (rows("p{n}\t{}", joined("\t")), GROUPS),
    "memberships": ("paper,author\n" + rows("{},{}", MEMBERSHIPS), GROUPS),
    "member first": ("Author ID,Paper ID,Year\n" + rows("{1},{0},2020", MEMBERSHIPS), GROUPS),
    "memberships from R": ('"","event","person"\n' + rows('"{n}","{}","{}"', MEMBERSHIPS), GROUPS),
    "lists": ("paper,authors\n" + rows("p{n},{}", joined("; ")), GROUPS),
    "lists alone": ("authors\n" + rows("{}", joined("; ")), GROUPS),
    "lists with bars": ("movieId,title,cast\n" + rows("{n},Film {n},{}", joined("|")), GROUPS),
    "lists with commas": ("id,members\n" + rows('{n},"{}"', joined(", ")), GROUPS),
    "lists from pandas": (pd.DataFrame({"authors": list(map(list, GROUPS))}).to_csv(), GROUPS),
    "BibTeX": ("title,author\n" + rows('Study {n},"{}"', joined(" and ", INVERTED)), INVERTED),
    "Scopus": (
        '\ufeff"Authors","Author full names","Author(s) ID","Title","Year","Source title",'
        '"Cited by","DOI","Author Keywords"\n'
        + rows(
            '"{0}","{0} (57)","571{n}; 572{n}","On x, y; and {n}","202{n}","J. Things","{i}",'
            '"10.1/{n}","graphs; cores"',
            joined("; ", SURNAMES),
        ),
        SURNAMES,
    ),
    "Scopus, older": (
        "Authors,Author(s) ID,Title,Year\n"
        + rows('"{}","571{n};572{n};","Study {n}",2020', joined(", ", SURNAMES)),
        SURNAMES,
    ),
    "Web of Science": (
        "PT\tAU\tAF\tTI\tSO\tDE\tPY\n"
        + rows('J\t{0}\t{0}\tOn "cores" {n}\tNATURE\tgraphs; cores\t2020', joined("; ", INVERTED)),
        INVERTED,
    ),
    "PubMed": (
        "PMID,Title,Authors,Citation,First Author,Journal/Book,Publication Year\n"
        + "".join(
            f'{n},Study {n},"{", ".join(edge)}.",J. 2020;{n},{edge[0]},J,2020\n'
            for n, edge in enumerate(relabelled(GROUPS, "{} JK"))
        ),
        relabelled(GROUPS, "{} JK"),
    ),
    "Zotero": (
        "Key,Item Type,Publication Year,Author,Title\n"
        + rows('K{n},journalArticle,2020,"{}",Study {n}', joined("; ", INVERTED)),
        INVERTED,
    ),
}

MATRICES = {
    "pandas": (pd.DataFrame(adjacency(), PEOPLE, PEOPLE).to_csv(), PAIRS),
    "pandas, numbered": (pd.DataFrame(adjacency()).to_csv(), INDICES),
    "pandas, no index": (pd.DataFrame(adjacency(), columns=PEOPLE).to_csv(index=False), PAIRS),
    "pandas, numbered and no index": (pd.DataFrame(adjacency()).to_csv(index=False), INDICES),
    "R write.csv": (matrix(adjacency(), ",", ['""'], cell='"{}"'), PAIRS),
    "R write.table": (matrix(adjacency(), " ", [], cell='"{}"'), PAIRS),
    "R, numbered": (
        matrix(adjacency(), ",", ['""'], "123456", [f"V{i}" for i in "123456"], '"{}"'),
        [(a + 1, b + 1) for a, b in INDICES],
    ),
    "R, X before numbers": (
        matrix(adjacency(), ",", ['""'], "123456", [f"X{i}" for i in "123456"], '"{}"'),
        [(a + 1, b + 1) for a, b in INDICES],
    ),
    "R, points for spaces": (
        matrix(adjacency(), ",", [""], [f"{p} Lee" for p in PEOPLE], [f"{p}.Lee" for p in PEOPLE]),
        FULL_PAIRS,
    ),
    "UCINET": (matrix(adjacency() * 3, "\t", ["ID"]), PAIRS),
    "Gephi": (matrix(adjacency() * 1.5, ";", [""]), PAIRS),
    "a corner": (matrix(adjacency(), ",", ["from/to"]), PAIRS),
    "a triangle": (matrix(np.where(np.tril(adjacency()), "1", ""), ",", [""]), PAIRS),
    "ticks": (matrix(np.where(adjacency(), "x", ""), ",", [""]), PAIRS),
    "dashes on the diagonal": (
        matrix(np.where(np.eye(6), "-", adjacency().astype(str)), ",", [""]),
        PAIRS,
    ),
    "a title": ("Who likes whom\n\n" + matrix(adjacency(), ",", [""]), PAIRS),
    "NumPy": (saved(adjacency()), INDICES),
    "plain": (saved(adjacency(), "%d"), INDICES),
    "incidence": (matrix(incidence(), ",", [""], columns=EVENTS), GROUPS),
    "incidence, by person": (matrix(incidence(), ",", ["person"], columns="vwxyz"), GROUPS),
    "incidence, by paper": (matrix(incidence().T, ",", ["paper"], "vwxyz", PEOPLE), GROUPS),
}

CASES = {
    f"{kind}: {name}": case
    for kind, cases in {"pairs": EDGE_LISTS, "groups": HYPERGRAPHS, "matrix": MATRICES}.items()
    for name, case in cases.items()
}


@pytest.mark.parametrize("name", CASES)
def test_an_export_reads_with_no_option(name):
    content, edges = CASES[name]
    assert_is(read(content), edges)
