import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import cigam_bayes as cb
from tests.planted import papers_case

select = partial(cb.select_layers, progress=False)


def planted(breakpoints, c, seed, n=200):
    return cb.CIGAM(breakpoints).simulate(n, c=c, lam=1.5, seed=seed)


@pytest.fixture(scope="module")
def selection():
    return select(*planted([0.5, 1], [1.5, 3], 0), max_layers=3)


@pytest.mark.slow
@pytest.mark.parametrize(("breakpoints", "c"), [((1.0,), [2]), ((0.5, 1.0), [1.5, 2.5])])
def test_bic_finds_the_planted_layers_in_nine_seeds_of_ten(breakpoints, c):
    model, found = cb.CIGAM(breakpoints, sizes=[2, 3]), 0
    for seed in range(10):
        graph, ranks = model.simulate(100, c=c, lam=2.5, seed=seed)
        found += select(graph, ranks).model.breakpoints == breakpoints
    assert found >= 9


@pytest.mark.parametrize("criterion", ["bic", "lrt", "heldout"])
@pytest.mark.parametrize(("breakpoints", "c"), [((1.0,), [2]), ((0.5, 1.0), [1.5, 3])])
def test_each_criterion_finds_the_planted_layers(criterion, breakpoints, c):
    chosen = select(*planted(breakpoints, c, 1), criterion=criterion, grid=[0.3, 0.5, 0.7], seed=0)
    assert chosen.model.breakpoints == breakpoints


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")  # the runs are short
@pytest.mark.parametrize(("breakpoints", "c"), [((1.0,), [3]), ((0.5, 1.0), [1.2, 5])])
def test_held_out_edges_count_the_layers_of_latent_ranks(breakpoints, c):
    graph, _ = planted(breakpoints, c, 0, n=80)
    chosen = select(graph, max_layers=2, chains=2, warmup=300, draws=300, seed=0)
    assert chosen.model.n_layers == len(breakpoints)


def test_latent_fits_that_fail_their_checks_are_reported_and_a_seed_repeats():
    graph, _ = planted([0.5, 1], [1.2, 5], 0, n=30)
    run = partial(select, graph, grid=[0.5], folds=2, chains=2, warmup=10, draws=10)
    with pytest.warns(cb.DiagnosticWarning, match="2 of the 2 candidates failed"):
        first = run()
        again = run(seed=first.seed)
    assert (first.criterion, first.estimate) == ("heldout", None)
    assert first.candidates["problems"].str.startswith("Fold 1").all()
    pd.testing.assert_frame_equal(first.candidates, again.candidates)


def test_aic_takes_its_own_minimum():
    chosen = select(*planted([1], [2], 2), criterion="aic", max_layers=2)
    assert chosen.candidates["aic"].is_monotonic_increasing


def test_a_breakpoint_off_the_grid_is_refined_and_not_bracketed():
    points = select(*planted([0.42, 1], [1.5, 3], 0), max_layers=3).model.breakpoints
    assert points == pytest.approx((0.42, 1), abs=0.011)


def test_three_layers_are_found_and_a_binding_limit_is_stated():
    chosen = select(*planted([0.3, 0.7, 1], [1.5, 2.5, 5], 0), max_layers=3)
    assert chosen.model.breakpoints == (0.3, 0.7, 1)
    assert "max_layers=3" in chosen.notes[-1]


def test_the_table_agrees_with_the_chosen_estimate(selection):
    table, estimate = selection.candidates, selection.estimate
    assert isinstance(selection.model, cb.CIGAM)
    assert table.loc[table["chosen"], "breakpoints"].tolist() == [(0.5, 1.0)]
    assert table["bic"].is_monotonic_increasing
    assert (table["layers"] == 1).sum() == 1
    assert table["log_likelihood"][0] == pytest.approx(estimate.log_likelihood)
    assert table["bic"][0] - estimate.bic == pytest.approx(np.log(estimate.graph.n_edges))
    assert "2 layers, breakpoints 0.5, 1" in repr(selection)
    assert "Layers chosen by BIC" in selection._repr_html_()


def test_the_plots_show_the_numbers(selection):
    first, second, third = Figure().subplots(3)
    assert selection.plot_degree_fit(first) is first
    degrees = selection.estimate.graph.degrees.sort_values(ascending=False)
    np.testing.assert_array_equal(first.lines[0].get_ydata(), degrees)
    assert len(first.lines[-1].get_xdata()) == selection.elbow + 1
    errors = selection.plot_elbow(second).lines[0].get_ydata()
    np.testing.assert_array_equal(errors, selection.degree_errors)
    ring = selection.plot_candidates(third).lines[-1].get_xydata()
    np.testing.assert_allclose(ring, [[0.5, selection.candidates["bic"].min()]])
    with pytest.raises(cb.InputError, match="At most 5 pieces"):
        selection.plot_degree_fit(first, pieces=9)


def test_other_processes_give_the_same_table_and_the_model_keeps_its_settings():
    priors = cb.Priors(c=cb.Exponential(1))
    run = partial(select, *papers_case(0)[1:], zeta=2, priors=priors, max_layers=2)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        remote = run(executor=pool)
    pd.testing.assert_frame_equal(remote.candidates, run().candidates)
    assert remote.model == cb.CIGAM([0.5, 1], zeta=2, priors=priors)


def test_ranks_that_no_breakpoint_splits_give_one_layer():
    chosen = select([(0, 1), (1, 2)], dict.fromkeys(range(3), 0.2))
    assert chosen.model.breakpoints == (1,)
    assert "only one was fitted" in repr(chosen)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"criterion": "waic"}, "Choose one of"),
        ({"criterion": "bic"}, "latent ranks have none"),
        ({"grid": [0.5, 2]}, "between 0 and 1"),
        ({"grid": 0.1}, "must list breakpoints"),
        ({"grid": [1]}, "must list breakpoints"),
        ({"alpha": 5}, "below 1"),
        ({"max_layers": 0}, "max_layers"),
        ({"executor": 4, "folds": 2}, "executor must be"),
        ({}, "too few for 5 folds"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(cb.InputError, match=message):
        select([(0, 1), (1, 2)], **options)
