import numpy as np
from matplotlib.figure import Figure

from tests.results.fits import made_up_fit, path_graph


def test_a_tier_ends_where_its_first_node_is_surely_ahead():
    fit = made_up_fit(path_graph(range(120)), draws=100)
    tier = fit.ranking()["tier"]
    leader, expected = tier.index[0], [1]
    for node in tier.index[1:]:
        ahead = fit.outrank_probability(leader, node) >= 0.95
        leader = node if ahead else leader
        expected.append(expected[-1] + ahead)
    assert tier.tolist() == expected and expected[-1] > 2


def test_noise_is_one_tier_and_the_plot_shades_it():
    r = np.random.default_rng(0).uniform(0, 0.5, (4, 100, 700))
    r[..., 0], r[..., 1] = 0.9, 0.8
    fit = made_up_fit(path_graph(range(700)), draws=100, r=r)
    assert fit.ranking()["tier"].tolist() == [1, 2] + [3] * 698
    (band,) = fit.plot_ranking(Figure().add_subplot()).patches
    assert 2 < band.get_y() < 3 and band.get_height() > 30


def test_known_ranks_share_a_tier_when_tied():
    fit = made_up_fit(path_graph("abcde"), ranks=[0.5, 1, 0.5, 0.5, 0])
    assert fit.ranking()["tier"].tolist() == [1, 2, 2, 2, 3]
