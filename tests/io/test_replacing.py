import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cigam_bayes as cb
from cigam_bayes.io.replacing import check_room, replace_together, replacing
from tests.faults import contents, ctrl_c_heard, files_limited_to


def write_new(path):
    path.write_text("new")


@pytest.mark.skipif(os.name == "nt", reason="there a leftover is known only by its age")
def test_the_leftovers_of_killed_runs_are_cleared_and_no_others(tmp_path):
    script = (
        "import os, sys; from cigam_bayes.io.replacing import replacing\n"
        "with replacing(sys.argv[1]): os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "fit.nc"])
    assert len(contents(tmp_path)) == 1
    stale, recent = ".partial-0123456789ab.nc", ".partial-0123456789ab-00000000-1.nc"
    for name, age in ((stale, 10**5), (recent, 10), (".partial-thesis.txt", 10**5)):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - age,) * 2)

    with replacing(tmp_path / "a") as under_way, replacing(tmp_path / "b"):
        assert under_way.exists()
    assert set(contents(tmp_path)) == {"a", "b", recent, ".partial-thesis.txt"}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_refused_move_undoes_those_before_it(tmp_path, monkeypatch, has_links):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    for name in "ac":
        (tmp_path / name).write_text("earlier")
    move = os.replace
    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if Path(b).name == "c" else move)(a, b))
    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    with pytest.raises(cb.InputError, match=r"c: Permission denied\. Close any program"):
        replace_together({tmp_path / name: write_new for name in "abc"})
    assert contents(tmp_path) == {"a": b"earlier", "c": b"earlier"}


def test_ctrl_c_between_two_moves_waits_for_the_last(tmp_path, monkeypatch):
    move, heard = os.replace, []
    monkeypatch.setattr(os, "replace", lambda *a: (move(*a), signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt), ctrl_c_heard():
        replace_together({tmp_path / name: write_new for name in "ab"}, lambda: heard.append(1))
    assert (contents(tmp_path), heard) == ({"a": b"new", "b": b"new"}, [1])


def test_room_is_checked_against_the_disk_and_against_limits(tmp_path):
    check_room(tmp_path / "new", 10**6)
    with pytest.raises(cb.InputError, match="MB is free"):
        check_room(tmp_path / "new", 10**18)
    with pytest.raises(cb.InputError, match=r"about 1\.0 MB"), files_limited_to(10**5):
        check_room(tmp_path, 10**6)
    assert contents(tmp_path) == {}
