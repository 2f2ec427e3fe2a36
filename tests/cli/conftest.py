import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.cli import main


@pytest.fixture
def cigam(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds edges.csv and scores.csv."""
    monkeypatch.chdir(tmp_path)
    graph = cb.examples.les_miserables()
    pd.DataFrame(graph.edges, columns=["source", "target"]).to_csv("edges.csv", index=False)
    graph.degrees.to_csv("scores.csv")

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return code, *capsys.readouterr()

    return run
