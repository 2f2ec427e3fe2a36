"""Two runs on one folder: one after the other, and at once."""

import subprocess
import sys
from pathlib import Path

import pytest

import cigam_bayes as cb
from cigam_bayes.cli import outputs
from cigam_bayes.cli.outputs import FIT_FILES
from tests.faults import contents

SHORT = "--out o --chains 1 --warmup 30 --draws 20 --sampler hmc --no-progress"
BY_YEAR = {"report.html", "periods.csv", "ranking.csv", "moves.csv", "core_size.csv", "fits"}
BY_YEAR |= {"positions.png", "membership.png", "core_size.png"}


@pytest.fixture
def panel(cigam, monkeypatch):
    """The pictures are not what is tested, and take most of the time."""
    monkeypatch.setattr(outputs, "picture", lambda *_: lambda path: path.write_text("a picture"))
    rows = [f"{a},{b},{year}" for year in (1, 2) for a, b in ("ab", "ac", "ad", "bc", "ea")]
    Path("panel.csv").write_text("\n".join(["from,to,year", *rows]))


def names():
    return {path.name for path in Path("o").iterdir()}


def test_a_run_removes_an_earlier_ones_files_but_no_fit_and_nothing_of_the_users(cigam, panel):
    cigam(f"rank panel.csv --by year --directed {SHORT}")
    assert {"ranking-send.csv", "positions-receive.png"} < names()
    Path("o/moves-send.csv").write_text("with my comments")
    Path("o/ranking-mine.csv").write_text("my own")
    _, _, said = cigam(f"rank panel.csv --by year {SHORT}")
    assert names() == BY_YEAR | {"moves-send.csv", "ranking-mine.csv"}
    assert "'moves-send.csv', 'ranking-mine.csv', not from this run" in said

    fits = contents(Path("o/fits"))
    _, _, said = cigam(f"rank panel.csv --nodes o/ranking.csv {SHORT}")
    assert "is an input" in said
    _, _, said = cigam(f"rank panel.csv {SHORT}")
    assert names() == {*FIT_FILES, "fits", "moves-send.csv", "ranking-mine.csv"}
    assert contents(Path("o/fits")) == fits and "'fits/1.nc', 'fits/2.nc'" in said

    fit = Path("o/fit.nc").read_bytes()
    _, _, said = cigam(f"rank panel.csv --by year --where year=1 {SHORT}")
    assert names() == BY_YEAR | {"fit.nc", "moves-send.csv", "ranking-mine.csv"}
    assert Path("o/fit.nc").read_bytes() == fit and "'fit.nc'" in said and "'fits/2.nc'" in said
    assert "'fits/1.nc'" not in said


def test_a_result_that_is_now_the_input_stays(cigam, panel):
    cigam(f"rank panel.csv --by year {SHORT}")
    code, *_ = cigam(f"rank o/periods.csv --columns period,status {SHORT}")
    assert code == 0 and names() == {*FIT_FILES, "fits", "periods.csv"}


@pytest.mark.parametrize("line", ["rank panel.csv", "rank panel.csv --by year", "batch panel.csv"])
def test_a_second_run_is_refused_until_the_first_has_ended_or_been_killed(cigam, panel, line):
    script = (
        "from cigam_bayes.io.folders import reserving\n"
        "with reserving('o'): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as first:
        first.stdout.readline()
        code, _, said = cigam(f"{line} {SHORT}".replace("hmc", "auto"))
        assert code == 2 and "Another run is writing to o" in said and names() == {".cigam-lock"}
        with pytest.raises(cb.InputError, match="Another run"):
            cb.rank_periods({1: [(0, 1), (1, 2)]}, out="o")
        first.kill()
    assert cigam(f"{line} {SHORT}".replace("hmc", "auto"))[0] == 0 and ".cigam-lock" not in names()


@pytest.mark.parametrize("is_second_run", [False, True])
def test_the_draws_are_on_disk_before_any_finding(cigam, panel, monkeypatch, is_second_run):
    if is_second_run:
        cigam(f"rank panel.csv --seed 1 {SHORT}")
    on_disk, ranking = [], cb.Fit.ranking

    def look_first(fit):
        on_disk.extend(cb.load(path).seed for path in sorted(Path("o").glob("[!.]*.nc")))
        return ranking(fit)

    monkeypatch.setattr(cb.Fit, "ranking", look_first)
    cigam(f"rank panel.csv --seed 2 {SHORT}")
    assert on_disk == ([1, 2] if is_second_run else [2]) and names() == set(FIT_FILES)
    assert "`" not in Path("o/report.html").read_text("utf-8").partition("<script")[0]
