import ntpath

import pytest

from cigam_bayes.io.folders import file_name, reserving

LONG = "é" * 200
NAMES = [
    "CON",
    "nul",
    "com1.txt",
    "AUX ",
    "%43ON",
    "a/b",
    "..",
    LONG,
    f"{LONG}2",
    "\ud800",
    "/" * 99,
]


def test_every_name_gives_a_file_of_its_own_that_any_system_takes(tmp_path):
    for name in NAMES:
        file = file_name(name, ".nc")
        assert not ntpath.isreserved(file) and file.endswith(".nc")
        (tmp_path / file).touch(exist_ok=False)


@pytest.mark.parametrize("name", ["2020", "wave 1 (pre)", "Zoë", "CONSOLE", "x" * 252])
def test_an_ordinary_name_stays(name):
    assert file_name(name, ".nc") == f"{name}.nc"


def test_a_reservation_may_be_nested_and_leaves_nothing(tmp_path):
    with reserving(tmp_path / "a" / "b"):
        with reserving(tmp_path / "a" / "b"):
            pass
        assert any((tmp_path / "a" / "b").iterdir())
    assert list(tmp_path.iterdir()) == []
