"""The estimate of the time left."""

import pytest

from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.monitoring import Monitor, seconds_left, time_left_text

SETTINGS = Settings(0, warmup=100, draws=200)


def monitor_at(iterations, of_warmup=1.0, of_draw=3.0):
    monitor = Monitor()
    monitor.iterations = iterations
    monitor.marks = [
        (done, min(done, 100) * of_warmup + max(done - 100, 0) * of_draw)
        for done in range(10, iterations + 1, 10)
    ]
    return monitor


def test_nothing_is_said_before_a_pace_is_known():
    assert seconds_left([Monitor(), monitor_at(10)], SETTINGS, 2) is None


def test_during_warm_up_the_estimate_is_marked_as_a_guess():
    assert seconds_left([monitor_at(50)], SETTINGS, 1) == (250, False)


def test_draws_have_their_own_pace_and_waiting_chains_count():
    monitors = [monitor_at(200), monitor_at(150), Monitor()]
    assert seconds_left(monitors, SETTINGS, 3) == (700, True)
    assert seconds_left(monitors, SETTINGS, 2) == (300 + 700, True)
    assert seconds_left(monitors, SETTINGS, 1) == (300 + 450 + 700, True)


def test_a_resumed_chain_is_judged_by_what_it_has_run_since():
    monitor = Monitor()
    monitor.iterations, monitor.marks = 260, [(250, 0.0), (260, 20.0)]
    assert seconds_left([monitor], SETTINGS, 1) == (80, True)


@pytest.mark.parametrize(
    ("seconds", "is_known", "text"),
    [
        (0.2, True, "about 1 s left"),
        (400, False, "perhaps 7 min left"),
        (9000, True, "about 2.5 h left"),
    ],
)
def test_the_wording(seconds, is_known, text):
    assert time_left_text(seconds, is_known) == text
