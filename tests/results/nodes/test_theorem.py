import math

import pytest
from matplotlib.figure import Figure

import cigam_bayes as cb


def test_the_expected_size_of_a_graphs_core_has_the_papers_form():
    core = cb.core_threshold(200, 2, 3, math.log(3.5))
    size = math.sqrt(200 * math.log(200) / 2) + 2 * math.log(200) * 3 ** (2 - core.threshold)
    assert core.expected_size == pytest.approx(size, rel=1e-12)


@pytest.mark.parametrize(
    ("n", "c", "zeta", "failing"),
    [
        (4000, 2.7, 2, []),
        (3900, 2.7, 2, ["λ < ln(n/72)/4"]),
        (4000, [1.5, 2.8], 2, ["c < e^λ"]),
        (4000, 2.7, 2.5, ["ζ = 2"]),
    ],
)
def test_the_guarantee_needs_every_condition(n, c, zeta, failing):
    core = cb.core_threshold(n, 2, c, 1, zeta=zeta)
    assert 0 < core.threshold < 1
    assert [name for name, holds in core.conditions.items() if not holds] == failing
    assert core.guaranteed == (not failing)
    assert (failing or [f"1 − 2/{n:,}"])[0] in repr(core)


def test_the_outermost_layer_decides():
    one = cb.core_threshold(500, 3, 2.5, 2)
    assert cb.core_threshold(500, 3, [1.5, 2.5], 2) == one
    assert cb.core_threshold(500, 3, log_c=math.log(2.5), lam=2) == one


def test_no_root_is_said_in_words():
    core = cb.core_threshold(77, 2, 5.5, 2)
    assert math.isnan(core.threshold) and math.isnan(core.expected_size)
    assert not core.guaranteed
    assert "no root" in core._repr_html_()
    assert len(core.plot(Figure().subplots()).lines) == 2


def test_the_theorems_core_dominates_simulated_graphs():
    given = {"c": 3, "lam": math.log(3.5)}
    theory = cb.core_threshold(200, 2, **given).threshold
    for seed in range(10):
        assert cb.empirical_core(*cb.CIGAM().simulate(200, seed=seed, **given)).threshold > theory


def test_plots_overlay_and_mark_their_roots():
    ax, cores = Figure().subplots(), [cb.core_threshold(10, k, 1.5, 1) for k in (3, 4)]
    assert all(core.plot(ax) is ax for core in cores)
    marks = [line for line in ax.lines if line.get_marker() == "o"]
    assert [mark.get_xdata()[0] for mark in marks] == [core.threshold for core in cores]
    assert marks[0].get_color() != marks[1].get_color()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((10, 10, 2, 1), "k must be below n"),
        ((10, 1, 2, 1), "k must be"),
        ((10, 2, 0.5, 1), "c must be"),
        ((10, 2, [3, 2], 1), "c must rise"),
        ((10, 2, 2), "lam must be"),
        ((10, 2), "either c or log_c"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(cb.InputError, match=message):
        cb.core_threshold(*arguments)
