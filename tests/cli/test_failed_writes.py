"""A failure at each write of each command that samples."""

import os
import re
import signal
from pathlib import Path

import pytest

import cigam_bayes as cb
from cigam_bayes.cli import outputs
from cigam_bayes.cli.outputs import FIT_FILES
from cigam_bayes.io import replacing
from cigam_bayes.results.storage import rescue
from cigam_bayes.workflows import batch
from tests.faults import contents, ctrl_c_heard, files_limited_to
from tests.results.fits import made_up_fit

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

BATCH = "batch edges.csv other.csv --out o --chains 2 --draws 50 --seed 1 --no-progress"
BATCH_FILES = ("edges.nc", "other.nc", "batch.csv")
COMMANDS = ["rank", "fit"]


@pytest.fixture(scope="module")
def fit():
    return made_up_fit(cb.examples.les_miserables(), chains=2, draws=50)


@pytest.fixture
def earlier(fit, tmp_path, monkeypatch):
    """A folder of earlier results, and a sampler that takes no time."""
    monkeypatch.setattr(cb.CIGAM, "sample", lambda *_, **__: fit)
    monkeypatch.setattr(cb, "rank", lambda *_, **__: fit)
    monkeypatch.setattr(batch, "_sample", lambda *_: fit._posterior.draws)
    monkeypatch.setattr(rescue, "cache_folder", lambda name: tmp_path / "cache" / name)
    (tmp_path / "o").mkdir()
    for name in (*FIT_FILES, "batch.csv"):
        (tmp_path / "o" / name).write_text("earlier")
    return contents(tmp_path / "o")


@pytest.fixture
def inject(monkeypatch):
    """Makes one file's write go wrong. The pictures and the report before it are left undrawn."""
    usual = replacing.replace_together

    def arrange(name, fault):
        def spoilt(path, write):
            # Beside earlier results, fit.nc is first written under a spare name.
            if re.sub(r"^o/rescued-fit-\d+", "o/fit", path.as_posix()) == f"o/{name}":
                return lambda aside: fault(lambda: write(aside))
            return (
                write if path.suffix in (".nc", ".csv") else lambda aside: aside.write_text("new")
            )

        def together(writers, **options):
            usual({path: spoilt(path, write) for path, write in writers.items()}, **options)

        for module in (replacing, batch):
            monkeypatch.setattr(module, "replace_together", together)

    return arrange


def full_disk(write):
    with files_limited_to(50):
        write()


def out_of_memory(write):
    raise MemoryError


def ctrl_c(write=None):
    with ctrl_c_heard():
        signal.raise_signal(signal.SIGINT)


def take_rescued(said):
    path = Path(re.search(r"The draws are in (.*\.nc)\.", said)[1])
    fit = cb.load(path)
    path.unlink()
    return fit


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("name", FIT_FILES)
def test_a_full_disk_at_each_file(cigam, fit, earlier, inject, tmp_path, command, name):
    inject(name, full_disk)
    code, _, err = cigam(f"{command} edges.csv --out o")

    [message] = [line for line in err.splitlines() if line.startswith("Error: ")]
    written = Path("o", f"rescued-fit-{fit.seed}.nc" if name == "fit.nc" else name)
    assert message.startswith(f"Error: Cannot write {written}: File too large.")
    assert code == 2 and "Wrote" not in err
    assert take_rescued(message) == fit
    assert contents(tmp_path / "o") == earlier


@pytest.mark.parametrize(("fault", "code"), [(ctrl_c, 130), (out_of_memory, 1)])
def test_a_stop_while_writing(cigam, fit, earlier, inject, tmp_path, fault, code):
    inject("report.html", fault)
    found, _, err = cigam("fit edges.csv --out o")

    assert (found, err.count("Error: ")) == (code, 1)
    assert ("Earlier results are as they were" in err) == (fault is ctrl_c)
    assert take_rescued(err) == fit
    assert contents(tmp_path / "o") == earlier


def test_ctrl_c_after_the_files_are_in_says_so(cigam, fit, earlier, inject, monkeypatch):
    inject(None, None)
    monkeypatch.setattr(outputs, "top_of", ctrl_c)
    code, _, err = cigam("fit edges.csv --out o")

    assert code == 130 and err.endswith("Interrupted. The new results in o are complete.\n")
    assert cb.load("o/fit.nc") == fit


@pytest.mark.parametrize("command", COMMANDS)
def test_a_lack_of_room_is_found_before_sampling(cigam, earlier, monkeypatch, tmp_path, command):
    monkeypatch.setattr(cb.CIGAM, "sample", None)
    monkeypatch.setattr(cb, "rank", None)
    with files_limited_to(200_000):
        code, _, err = cigam(f"{command} edges.csv --out o")
    assert code == 2 and "the results need room for about 3." in err
    assert contents(tmp_path / "o") == earlier


@pytest.mark.parametrize("name", BATCH_FILES)
def test_a_full_disk_at_each_file_of_a_batch(cigam, fit, earlier, inject, tmp_path, name):
    os.link("edges.csv", "other.csv")
    for saved in BATCH_FILES[:2]:
        fit.save(tmp_path / "o" / saved)  # under another seed, so it is fitted again
    before = contents(tmp_path / "o")
    inject(name, full_disk)
    code, out, err = cigam(BATCH)

    after = contents(tmp_path / "o")
    assert code != 0 and (out + err).count(f"Cannot write {Path('o', name)}: File too large.") == 1
    assert after.keys() == before.keys()
    assert {file for file in after if after[file] != before[file]} == set(BATCH_FILES) - {name}
    if name != "batch.csv":
        assert take_rescued(out).seed == 1


def test_an_interrupted_batch_says_what_it_has_kept(cigam, earlier, inject):
    os.link("edges.csv", "other.csv")
    inject("edges.nc", lambda write: (signal.raise_signal(signal.SIGINT), write()))
    with ctrl_c_heard():
        code, _, err = cigam(BATCH)
    assert code == 130 and "The fits that finished are in o." in err
    assert cb.load("o/edges.nc").seed == 1 and not os.path.exists("o/other.nc")


def test_a_picture_that_fails_costs_only_itself(cigam, monkeypatch):
    def plot_ranking(fit, ax):
        return 1 / 0

    monkeypatch.setattr(cb.Fit, "plot_ranking", plot_ranking)
    code, _, said = cigam("fit edges.csv --ranks degree --chains 1 --warmup 50 --draws 50 --out o")
    assert code == 0 and "The picture 'ranking' could not be drawn (ZeroDivisionError" in said
    assert {path.name for path in Path("o").iterdir()} == set(FIT_FILES)
