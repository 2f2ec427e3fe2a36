import numpy as np
import pytest
from scipy.stats import chi2

from cigam_bayes.workflows.layers.search import Candidate, Search, distinct_points

GRID = [0.2, 0.4, 0.6, 0.8]


def search(criterion, edge_terms):
    """Each number of layers has one edge term, whatever its breakpoints."""

    def score(subsets, label):
        terms = [edge_terms[len(points)] for points in subsets]
        return [
            Candidate(points, -term, {"log_likelihood": term})
            for points, term in zip(subsets, terms, strict=True)
        ]

    return Search(score, GRID, [], criterion, 0.05)


@pytest.mark.parametrize(
    ("edge_terms", "elbow", "chosen", "most_tried"),
    [([0, -1, 5, 0], 2, 1, 2), ([0, -1, 5, 0], 3, 3, 4), ([0, 1, 2, 3, 4], 2, 4, 4)],
)
def test_the_search_passes_the_elbow_only_while_layers_win(edge_terms, elbow, chosen, most_tried):
    run = search("bic", edge_terms)
    assert len(run.run(elbow, max_layers=4).points) + 1 == chosen
    assert max(map(len, run.candidates)) + 1 == most_tried


def test_the_ratio_test_allows_for_the_sets_tried():
    run = search("lrt", [0, 2.5])  # p = 0.025 for a breakpoint fixed in advance
    assert run.run(2, max_layers=2).points == ()
    assert run.candidates[(0.2,)].p_value == pytest.approx(4 * chi2.sf(5, 1))


def test_rivals_are_judged_edge_by_edge():
    shared, noise = np.random.default_rng(0).normal(size=(2, 400))
    noise -= noise.mean()
    gains = {(0.2,): shared, (0.4,): shared - 0.01, (0.6,): shared + noise - 0.02, (): shared}
    run = search("heldout", [])
    run.candidates = {key: Candidate(key, -each.mean(), {}, each) for key, each in gains.items()}
    assert [rival.points for rival in run.rivals(run.candidates[(0.2,)])] == [(0.6,)]


def test_points_that_split_the_nodes_alike_count_once():
    r = np.array([0.95, 0.75, 0.72, 0.3, 0.15])
    points = [0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9]
    assert distinct_points(points, r, smallest_size=2) == {2: 0.25, 3: 0.5, 4: 0.75}
