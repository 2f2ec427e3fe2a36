import numpy as np
import pytest

import cigam_bayes as cb
from cigam_bayes.workflows import batch

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

MODEL = cb.CIGAM()
SHORT = {"chains": 1, "warmup": 30, "draws": 10, "progress": False, "sampler": "order"}
STAR, PATH = [(0, 1), (0, 2), (0, 3), (1, 2)], [(0, 1), (1, 2), (2, 3), (3, 4)]


def test_one_bad_network_loses_no_other_and_a_rerun_skips_the_finished(tmp_path):
    networks = {2019: STAR, 2020: [], "a/b": PATH, 2021: tmp_path / "missing.csv"}
    with pytest.warns(cb.DiagnosticWarning, match="2020"):
        first = cb.sample_batch(MODEL, networks, tmp_path, **SHORT)

    assert first["status"].tolist() == ["fitted", "failed", "fitted", "failed"]
    assert "no edge" in first.loc[2020, "note"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["2019.nc", "a%2Fb.nc"]
    saved = cb.load(first.loc[2019, "file"])
    assert saved == MODEL.sample(STAR, seed=saved.seed, **SHORT)

    again = cb.sample_batch(MODEL, networks | {2020: PATH, "a/b": STAR}, tmp_path, **SHORT)
    assert again["status"].tolist() == ["skipped", "fitted", "fitted", "failed"]
    assert cb.load(first.loc[2019, "file"]) == saved


@pytest.mark.parametrize(
    "change",
    [{"seed": 2}, {"draws": 11}, {"model": cb.CIGAM(zeta=3)}, {"sampler": "nuts"}],
)
def test_a_fit_under_other_settings_is_not_taken_for_finished(tmp_path, change):
    call = {"model": MODEL, "networks": {"a": STAR}, "out": tmp_path, "seed": 1, **SHORT}
    cb.sample_batch(**call)
    assert cb.sample_batch(**call | change).loc["a", "status"] == "fitted"


@pytest.mark.parametrize(("weighted", "then"), [(True, "fitted"), (False, "skipped")])
def test_other_weights_matter_only_to_a_weighted_model(tmp_path, weighted, then):
    def run(edges, weights):
        model, graph = (
            cb.CIGAM(gamma="learn", weighted=weighted),
            cb.Hypergraph(edges, weights=weights),
        )
        options = SHORT | {"sampler": "nuts"}
        return cb.sample_batch(model, {"a": graph}, tmp_path, **options).loc["a", "status"]

    assert run(STAR, [1, 2, 3, 4]) == "fitted"
    assert run(STAR[::-1], [4, 3, 2, 1]) == "skipped"
    assert run(STAR, [4, 3, 2, 1]) == then


def test_weights_that_the_model_ignores_are_mentioned_by_network(tmp_path):
    networks = {"plain": STAR, "trade": cb.Hypergraph(STAR, weights=[1, 2, 3, 4])}
    with pytest.warns(cb.InputWarning) as heard:
        cb.sample_batch(MODEL, networks, tmp_path, **SHORT)
    [said] = [str(one.message) for one in heard if one.category is cb.InputWarning]
    assert said.startswith("trade: The model ignores weights")


def test_known_ranks_by_name(tmp_path):
    def run(values):
        ranks = {"a": dict(enumerate(values))}
        options = SHORT | {"sampler": "auto", "ranks": ranks}
        return cb.sample_batch(MODEL, {"a": STAR, "b": PATH}, tmp_path, **options)[
            "status"
        ].tolist()

    assert run([1, 0.5, 0.5, 0]) == ["fitted", "failed"]
    assert run([1, 0.5, 0.5, 0]) == ["skipped", "failed"]
    assert run([1, 0.6, 0.5, 0]) == ["fitted", "failed"]
    assert np.allclose(cb.load(tmp_path / "a.nc").ranking()["rank_mean"], [1, 0.6, 0.5, 0])


def test_a_failing_sampler_and_a_foreign_file_are_reported(tmp_path, monkeypatch):
    sample = batch._sample

    def fail_on_the_star(*arguments):
        if arguments[-1].graph.n_nodes == 4:
            raise cb.EngineError("the engine's words")
        return sample(*arguments)

    monkeypatch.setattr(batch, "_sample", fail_on_the_star)
    (tmp_path / "c.nc").write_text("someone's notes")
    table = cb.sample_batch(MODEL, {"a": STAR, "b": PATH, "c": PATH}, tmp_path, **SHORT)

    assert table["status"].tolist() == ["failed", "fitted", "failed"]
    assert "the engine's words" in table.loc["a", "note"]
    assert (tmp_path / "c.nc").read_text() == "someone's notes"


@pytest.mark.parametrize(
    ("networks", "options", "said"),
    [
        ([], {}, "no network"),
        ([STAR], {}, "mapping"),
        ("edges.csv", {}, "list of files"),
        (["one/edges.csv", "two/Edges.txt.gz"], {}, "one file"),
        ({"a": STAR}, {"chain": 2}, "chains"),
        ({"a": STAR}, {"engine": "jags"}, "embedded"),
        ({"a": STAR}, {"ranks": [0.5]}, "mapping"),
    ],
)
def test_a_bad_request_is_refused_whole(tmp_path, networks, options, said):
    with pytest.raises(cb.InputError, match=said):
        cb.sample_batch(MODEL, networks, tmp_path / "out", **options)
    assert list(tmp_path.iterdir()) == []
