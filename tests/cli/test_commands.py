"""The command line, as a user meets it."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.cli.outputs import FIT_FILES
from tests.faults import contents
from tests.support import data_path

pytestmark = pytest.mark.filterwarnings(r"ignore:.*\.nc.*Do not trust")

SHORT = "--chains 1 --warmup 60 --draws 30 --seed 3"
PYTHON = r"sample\(|\bcb\.|\b[a-z_]+=[\d\"'TF](?<!shape=.)(?<!rate=.)(?<!minimum=.)(?<!sd=.)|\w\(\)"


def test_the_import_and_the_help_load_nothing_heavy():
    script = (
        "import sys, cigam_bayes.cli as cli; assert cli.main(['--help']) == 0\n"
        "heavy = {'arviz', 'matplotlib', 'numba'}\n"
        "assert not (heavy | {'pandas'}) & set(sys.modules)\n"
        "import cigam_bayes as cb; [getattr(cb, name) for name in cb.__all__]\n"
        "assert not heavy & set(sys.modules), heavy & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "install-cmdstan" in done.stdout
    assert done.stdout.partition("Commands:")[2].split()[0] == "rank"


@pytest.mark.parametrize(("flag", "weighted"), [("", True), ("--no-weighted", False)])
def test_rank_uses_weights_that_vary(cigam, tmp_path, flag, weighted):
    rows = "".join(f"{a},{b},{12 - a - b}\n" for a in range(3) for b in range(a + 1, 9 - 2 * a))
    (tmp_path / "w.csv").write_text(f"source,target,weight\n{rows}")
    code, out, err = cigam(f"rank w.csv --out o {SHORT} --sampler nuts --no-progress {flag}")

    assert code == 0 and sorted(contents(tmp_path / "o")) == sorted(FIT_FILES)
    assert "Is there a core?" in out and not re.search(PYTHON, out + err)
    fit = cb.load("o/fit.nc")
    assert fit.model == cb.CIGAM(gamma="learn", weighted=weighted)
    assert fit.graph.weights.tolist() == cb.read("w.csv").weights.tolist()
    assert ("--no-weighted" in out + err) == weighted


def test_gamma_reaches_the_simulator_and_the_estimate(cigam):
    graph, ranks = cb.CIGAM(gamma=0.5, zeta=2).simulate(80, c=20, lam=2, seed=1)
    assert cigam("simulate -n 80 --c 20 --lam 2 --zeta 2 --gamma 0.5 --seed 1 --out s")[0] == 0
    assert cb.read("s/edges.txt") == graph

    assert cigam("optimize s/edges.txt --ranks s/ranks.csv --gamma learn --out s")[0] == 0
    estimate = pd.read_csv("s/estimate.csv", index_col="parameter")["estimate"]
    expected = cb.CIGAM(gamma="learn").optimize(graph, ranks).summary()["estimate"]
    assert estimate["gamma"] == pytest.approx(expected["gamma"], rel=1e-4)


def test_fit_writes_its_files_and_warns_on_standard_error(cigam, tmp_path):
    code, out, err = cigam(f"fit edges.csv {SHORT} --out", "new folder/results")
    folder = tmp_path / "new folder" / "results"

    assert code == 0
    assert sorted(contents(folder)) == sorted(FIT_FILES)
    assert "Valjean" in out
    assert "Sampling" in err and "Sampling" not in out
    assert err.count("Warning: Do not trust") == 1
    assert "Run longer chains: --warmup" in err
    page = (folder / "report.html").read_text("utf-8")
    assert "<title>edges.csv" in page and "Run longer chains: --warmup" in page
    assert not re.search(PYTHON, out + err)
    assert not re.search(r"sample\(|\bcb\.|warmup=", page)
    ranking, fit = pd.read_csv(folder / "ranking.csv"), cb.load(folder / "fit.nc")
    assert ranking.columns[0] == "node"
    assert ranking["node"].tolist() == fit.ranking().index.tolist()
    assert fit.seed == 3

    code, out, _ = cigam("check --ranks degree --folds 2 --seed 1", folder / "fit.nc")
    assert (code, "CIGAM over uniform" in out) == (0, True)
    assert "Drop --skip" in cigam("check --skip 1", folder / "fit.nc")[2]

    assert cigam("simulate --out again --fit", folder / "fit.nc")[0] == 0
    assert set(cb.read("again/edges.txt").nodes) == set(fit.graph.nodes)


def test_fit_says_when_there_is_no_core(cigam):
    cb.write([(node, (node + step) % 40) for node in range(40) for step in (1, 2)], "ring.csv")
    code, out, _ = cigam(f"fit ring.csv {SHORT} --out o")
    assert code == 0 and "Do not report its ranking. The same command with `--check`" in out


def test_the_encoding_holds_for_the_ranks_too(cigam, tmp_path):
    (tmp_path / "g.csv").write_text("Иван;Олег\nИван;Анна\nИван;Юрий\n", "cp1251")
    (tmp_path / "r.csv").write_text("Иван;0,9\nОлег;0,2\nАнна;0,1\nЮрий;0\n", "cp1251")
    code, out, _ = cigam("optimize g.csv --ranks r.csv --encoding cp1251 --method map")
    assert code == 0 and "Иван" in out


def test_model_options_reach_the_fit(cigam):
    cigam(
        f"fit edges.csv --out o {SHORT} --ranks scores.csv --scale-ranks --breakpoints 0.5,1 "
        "--zeta learn --lam-prior gamma:3,1 --c-prior exponential:0.5 --k-core 2 --no-progress"
    )
    fit = cb.load("o/fit.nc")
    assert fit.model == cb.CIGAM(
        [0.5, 1], "learn", None, cb.Priors(cb.Gamma(3, 1), cb.Exponential(0.5))
    )
    assert fit.graph == cb.examples.les_miserables().k_core(2)
    assert "r" not in fit.idata["posterior"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("fit missing.csv", "missing.csv"),
        ("fit empty.csv", "empty.csv|no edge"),
        ("fit edges.csv --ranks scores.csv", "--scale-ranks"),
        ("fit edges.csv --ranks nowhere.csv", "nowhere.csv"),
        ("fit edges.csv --scale-ranks", "without --ranks"),
        ("fit edges.csv --breakpoints 0.7,0.5,1", "rise"),
        ("fit edges.csv --breakpoints half", "half"),
        ("fit edges.csv --breakpoints 0.5,1 --sampler nuts", "NUTS cannot"),
        ("fit edges.csv --zeta 1", "above 1"),
        ("fit edges.csv --zeta maybe", "learn"),
        ("fit edges.csv --c-prior gamma:1,1", "pareto"),
        ("fit edges.csv --c-prior pareto:1,-2", "positive"),
        ("fit edges.csv --engine jags", "embedded"),
        ("fit edges.csv --format spreadsheet", "edgelist"),
        ("fit edges.csv --chains 0", "chains"),
        ("fit edges.csv --seed -1", "seed"),
        ("fit edges.csv --k-core 50", "no edge|core"),
        ("fit edges.csv --features attributes --feature-columns age", "age"),
        ("fit edges.csv --gamma much", "learn"),
        ("fit edges.csv --gamma -1", "from 0 up"),
        ("fit edges.csv --weighted", "Add --gamma learn."),
        ("rank missing.csv", "missing.csv"),
        ("rank edges.csv --sampler order", "--sampler"),
        ("fit edges.csv --colour", "--colour"),
        ("optimize edges.csv", "--ranks"),
        ("simulate --n 10 --lam 1", "c"),
        ("simulate --n 100000 --c 1.1 --lam 1", "expected"),
        ("compare edges.csv --models oracle", "oracle"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_overwrites_nothing(cigam, tmp_path, line, said):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "o").mkdir()
    for name in FIT_FILES:
        (tmp_path / "o" / name).write_text("earlier")

    code, out, err = cigam(f"{line} --out o")

    assert (code, out) == (2, "")
    assert err.count("Error: ") == 1
    assert any(words in err.partition("Error: ")[2] for words in said.split("|"))
    assert "Sampling" not in err
    assert contents(tmp_path / "o") == dict.fromkeys(FIT_FILES, b"earlier")


def test_an_unusable_folder_is_found_before_sampling(cigam, tmp_path):
    code, _, err = cigam("fit edges.csv --out edges.csv/results")
    assert (code, "Sampling" in err) == (2, False)

    (tmp_path / "scores.csv").rename("ranking.csv")
    code, _, err = cigam("fit edges.csv --ranks ranking.csv --scale-ranks --out .")
    assert (code, "is an input" in err) == (2, True)


def test_info_counts_what_was_cleaned(cigam, tmp_path):
    (tmp_path / "groups.txt").write_text("a b c\nc b a\nd\na a e\nb e f g\n")
    code, out, _ = cigam("info groups.txt --json")
    facts = json.loads(out)

    assert (code, facts["nodes"], facts["edges"]) == (0, 6, 3)
    assert facts["edges_by_size"] == {"2": 1, "3": 1, "4": 1}
    cleaned = {kind for kind, count in facts["cleaned"].items() if count == 1}
    assert cleaned == {"repeated_members", "one_node_edges", "duplicate_edges", "unused_nodes"}
    assert "duplicate edges dropped: 1" in cigam("info groups.txt")[1]

    assert cigam("clean groups.txt --max-edge-size 3 --project --out new/pairs.csv")[0] == 0
    assert set(map(frozenset, cb.read("new/pairs.csv").edges)) == set(
        map(frozenset, ["ab", "ac", "bc", "ae"])
    )


def test_info_tells_of_weights(cigam, tmp_path):
    (tmp_path / "w.csv").write_text("source,target,weight\na,b,1\nb,a,2\nb,c,0.5\nc,d,8\n")
    weights = json.loads(cigam("info w.csv --json")[1])["weights"]
    assert "'weight'" in weights.pop("source")
    assert weights == {"vary": True, "min": 0.5, "median": 3, "max": 8, "faults": None}
    assert json.loads(cigam("info edges.csv --json")[1])["weights"] is None


def test_simulated_files_give_back_their_parameters(cigam):
    model = cb.CIGAM([0.5, 1], zeta=2, sizes=[2, 3])
    graph, ranks = model.simulate(60, c=[3, 30], lam=2.5, seed=1)
    flags = "--breakpoints 0.5,1 --zeta 2 --sizes 2,3"

    assert cigam(f"simulate -n 60 --c 3,30 --lam 2.5 --seed 1 {flags} --out s")[0] == 0
    assert cb.read("s/edges.txt") == graph
    code, out, _ = cigam(f"optimize s/edges.txt --ranks s/ranks.csv {flags} --out s")

    assert (code, "maximum-likelihood" in out) == (0, True)
    estimate = pd.read_csv("s/estimate.csv", index_col="parameter")["estimate"]
    assert estimate[["c[1]", "c[2]"]].tolist() == pytest.approx(model.optimize(graph, ranks).c)


@pytest.mark.parametrize("features", ["scores.csv", "structural --feature-columns degree"])
def test_point_estimates_from_features(cigam, features):
    code, out, _ = cigam(f"optimize edges.csv --method map --features {features}")
    assert (code, "degree] = " in out) == (0, True)


def test_compare_and_check(cigam):
    run = "edges.csv --ranks degree --folds 3 --seed 1"
    code, out, _ = cigam(f"compare {run} --models cigam-gamma,uniform --scores scores.csv --out c")
    table = pd.read_csv("c/comparison.csv", index_col="model")
    assert (code, len(table)) == (0, 2)
    assert table["heldout"].iloc[0] > table["heldout"].iloc[1]
    assert table.index[0] in out
    assert "degree" in pd.read_csv("c/spearman.csv").columns

    code, out, _ = cigam(f"check {run}")
    assert (code, "CIGAM over uniform" in out) == (0, True)


def test_batch_goes_on_past_a_bad_file(cigam):
    code, out, _ = cigam(f"batch missing.csv edges.csv --ranks degree --out b {SHORT}")
    assert (code, "missing.csv" in out) == (1, True)
    assert pd.read_csv("b/batch.csv")["status"].tolist() == ["failed", "fitted"]


def test_install_cmdstan_without_a_compiler(cigam, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    code, _, err = cigam("install-cmdstan --overwrite")
    assert (code, "C++ compiler" in err) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["world-trade", "celegans", "faculty History", "faculty Business", "email-Enron"]
)
def test_fit_on_the_public_data(cigam, tmp_path, name):
    code, _, err = cigam("fit --out o --seed 1", data_path(name))
    assert code == 0
    assert sorted(contents(tmp_path / "o")) == sorted(FIT_FILES)
    assert "Do not trust" not in err
    assert cb.load("o/fit.nc").sampler == "nuts" or name == "email-Enron"


@pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")
@pytest.mark.parametrize("kind", [{}, {"directed": True}, {"two_mode": True}], ids=str)
def test_a_fit_with_groups_or_roles_is_simulated(cigam, kind):
    short = {"chains": 1, "warmup": 50, "draws": 10, "sampler": "hmc", "progress": False}
    fit = cb.rank(cb.read("edges.csv", **kind), 1, groups=None if kind else 2, **short)
    fit.save("fit.nc")
    for n, flag in [(None, ""), (60, "--n 60")]:
        code, _, said = cigam(f"simulate --fit fit.nc --seed 1 --out o {flag}")
        graph, _ = fit.simulate(n, seed=1)
        back, ranks = cb.read("o/edges.txt", **kind), pd.read_csv("o/ranks.csv", index_col=0)
        assert code == 0 and back.drop_low_degree(1) == graph.drop_low_degree(1)
        assert ranks.count().tolist() == [*map(len, graph.sides.values() or [graph.nodes] * 2)]
        assert ("only in ranks.csv" in said) == (back.n_nodes < graph.n_nodes)
