from cigam_bayes.workflows.layers.subsets import best_subset, improve

GRID = list(range(40))


def distances(subsets):
    return [sum(abs(a - b) for a, b in zip(s, (7, 18, 31), strict=True)) for s in subsets]


def test_a_needle_is_found_when_the_budget_covers_the_grid():
    def needle(subsets):
        return [points != (3, 29) for points in subsets]

    assert best_subset(needle, GRID, (10,), budget=780) == (3, 29)


def test_a_small_budget_still_reaches_a_smooth_optimum_in_few_trials():
    tried = set()

    def counted(subsets):
        tried.update(subsets)
        return distances(subsets)

    assert best_subset(counted, GRID, (1, 2), budget=20) == (7, 18, 31)
    assert len(tried) < 500  # of 9,880


def test_short_moves_add_up():
    assert improve(distances, (5, 22, 30), GRID, reach=1) == (7, 18, 31)
