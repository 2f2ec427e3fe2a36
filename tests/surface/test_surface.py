"""A program written against any release keeps working."""

import json
from pathlib import Path

import pytest

from tests.surface.recording import PARTS, arguments, losses, record

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.json"))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone_or_changed(part):
    today = record(part)
    assert RELEASES
    for release in RELEASES:
        assert list(losses(json.loads(release.read_text("utf-8"))[part], today)) == []


def test_no_command_has_a_new_required_flag():
    today = record("commands")
    for release in RELEASES:
        for name, flags in json.loads(release.read_text("utf-8"))["commands"].items():
            assert {flag for flag, one in today[name].items() if one["required"]} <= set(flags)


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda g, ranks=None, *, seed=1: 0, False),
        (lambda g, ranks=None, more=2, *, other=3, seed=1, **rest: 0, False),
        (lambda g, more=2, ranks=None, *, seed=1: 0, True),
        (lambda graph, ranks=None, *, seed=1: 0, True),
        (lambda g, *, ranks=None, seed=1: 0, True),
        (lambda g, ranks=None, *, seed=2: 0, True),
        (lambda g, ranks=None, *, seed=1, more: 0, True),
        (lambda g, ranks=None: 0, True),
    ],
)
def test_arguments_may_only_be_added(later, breaks):
    released = arguments(lambda g, ranks=None, *, seed=1: 0)
    assert bool(list(losses(released, arguments(later)))) == breaks


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        ({"a.csv": ["x", "y", "z"], "b.png": None, "c.png": None}, False),
        ({"a.csv": ["x", "z", "y"], "b.png": None}, True),
        ({"a.csv": ["x"], "b.png": None}, True),
        ({"a.csv": ["x", "y"]}, True),
    ],
)
def test_files_may_be_added_and_columns_appended(later, breaks):
    assert bool(list(losses({"a.csv": ["x", "y"], "b.png": None}, later))) == breaks
