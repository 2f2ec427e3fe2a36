import re

import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.cli import main

PYTHON = re.compile(
    r"\b(?:cb|pd|az)\.\w+|\bg\.\w+\("  # a module's or a network's member
    r"|\w\((?:\)|\.\.\.|g\b)"  # a call
    r"|\s\.[a-z_]{8,}"  # a result's attribute, which is longer than a file's suffix
    # An argument, but for a condition and those of a prior:
    r"|(?<=[ (])(?<!--where )(?!shape=|rate=|minimum=|sd=)[a-z_]{2,}="
)


@pytest.fixture
def cigam(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds edges.csv and scores.csv.

    No command may print advice that only Python can follow.
    """
    monkeypatch.chdir(tmp_path)
    graph = cb.examples.les_miserables()
    pd.DataFrame(graph.edges, columns=["source", "target"]).to_csv("edges.csv", index=False)
    graph.degrees.to_csv("scores.csv")

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        printed = capsys.readouterr()
        assert PYTHON.findall("".join(printed)) == [], printed
        return code, *printed

    return run
