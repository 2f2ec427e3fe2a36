"""Data flows one way: a folder imports only from those before it."""

import ast

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "cigam_bayes"
FLOW = ["errors", "arrays", "data", "model", "inference", "results", "baselines"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FLOW[2:])
def test_a_folder_imports_only_from_those_before_it(folder):
    allowed = tuple(f"cigam_bayes.{name}." for name in FLOW[: FLOW.index(folder) + 1])
    upward = [
        (path.name, name)
        for path in (PACKAGE / folder).rglob("*.py")
        for name in imports_of(path)
        if name.startswith("cigam_bayes") and not f"{name}.".startswith(allowed)
    ]
    assert upward == []


@pytest.mark.parametrize(
    ("library", "place"),
    [("arviz", "results"), ("stanli", "inference/engines/embedded.py")],
)
def test_a_library_is_known_in_one_place(library, place):
    users = [
        path
        for path in PACKAGE.rglob("*.py")
        if any(name.split(".")[0] == library for name in imports_of(path))
    ]
    assert users and all(path.is_relative_to(PACKAGE / place) for path in users)
