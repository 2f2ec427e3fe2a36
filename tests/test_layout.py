"""Data flows one way. Imports inside functions and for type checking count too."""

import ast
from collections import defaultdict

import networkx as nx
import pytest

from cigam_bayes import Fit
from tests.support import ROOT

PACKAGE = ROOT / "cigam_bayes"
FLOW = ["errors", "keywords", "aliases", "display", "network", "io", "inference", "models"]
FLOW += ["baselines", "results", "fitting", "grouped", "group_choice", "role_models"]
FLOW += ["cigam", "examples", "workflows", "__init__", "cli", "__main__"]
KNOT = "# the knot"
FILES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imports_of(path):
    """Each imported name in full, and whether its line is marked as the knot."""
    text = path.read_text("utf-8")
    lines = text.splitlines()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((stem + one.name, KNOT in lines[node.lineno - 1]) for one in node.names)


def file_of(name):
    parts = tuple(name.split(".")[1:])
    for stop in range(len(parts), -1, -1):
        for found in (parts[:stop], (*parts[:stop], "__init__")):
            if found in FILES:
                return found


def links(knotted=False):
    return {
        (source, file_of(name))
        for source, path in FILES.items()
        for name, marked in imports_of(path)
        if name.split(".")[0] == "cigam_bayes" and marked == knotted
    }


def test_there_is_one_knot():
    assert links(knotted=True) == {(("network", "hypergraph"), ("io", "reading"))}


def test_no_file_lies_on_an_import_circle():
    assert list(nx.simple_cycles(nx.DiGraph(links()))) == []


def test_the_top_folders_import_only_from_those_before_them():
    assert [(a, b) for a, b in links() if FLOW.index(a[0]) < FLOW.index(b[0])] == []


def test_folders_at_any_depth_import_in_one_direction():
    siblings = defaultdict(nx.DiGraph)
    for a, b in links():
        depth = next(i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
        siblings[a[:depth]].add_edge(a[depth], b[depth])
    assert [(at, circle) for at in siblings for circle in nx.simple_cycles(siblings[at])] == []


def test_only_fit_reads_its_private_fields():
    private = {name for name in (*vars(Fit), *Fit.__annotations__) if name[0] == "_" != name[1]}
    private -= {"_title", "_rows"}  # how any result shows itself
    readers = {
        parts
        for parts, path in FILES.items()
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in private
    }
    assert readers == {("results", "fit"), ("results", "fit_view")}


@pytest.mark.parametrize(
    ("library", "place"),
    [("xarray", "results/storage"), ("stanli", "inference/engines/embedded.py")],
)
def test_a_library_is_known_in_one_place(library, place):
    users = [
        path
        for path in FILES.values()
        if any(name.split(".")[0] == library for name, _ in imports_of(path))
    ]
    assert users and all(path.is_relative_to(PACKAGE / place) for path in users)


def test_only_the_public_classes_name_a_model():
    """Choosing layers, and choosing groups, exist for a single model each."""
    shared = {"family", "one_rank", "sampling", "stan_program", "common", "__init__"}
    outsiders = {
        source
        for source, target in links()
        if target[0] == "models" and target[1] not in shared and source[0] != "models"
    }
    public = {("cigam",), ("role_models",), ("grouped",), ("group_choice",)}
    assert outsiders == public | {
        ("workflows", "layers", "criteria"),
        ("baselines", "role_yardsticks"),
    }
