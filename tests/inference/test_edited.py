"""An edited copy of a program gives a whole fit, which knows that it was edited."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import arviz as az
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import cigam_bayes as cb
from cigam_bayes.inference.engines.likelihood_text import has_our_likelihood
from tests.models.conformance.cases import CASES
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

KARATE = cb.Hypergraph(nx.karate_club_graph().edges)
MODEL = cb.CIGAM(gamma="learn")
FEATURES = cb.structural_features(KARATE).iloc[:, :1]
SHORT = {"chains": 1, "warmup": 50, "draws": 20, "seed": 1, "progress": False, "engine": "embedded"}
LAM_PRIOR = "target += lam_prior(lam, lam_power, lam_rate);"
EDITS = {
    "  vector[n] u;": "  vector[n] u;\n  real<lower=0> spare;\n  vector[0] nothing;",
    LAM_PRIOR: "lam ~ normal(6, 0.05);\n spare ~ gamma(9, 3);",
    "  real weight_slope =": """
      vector[n] activity = exp(log_c * r);  // a comment with real decoy = 1;
      array[2, 3] int table = {{1, 2, 3}, {4, 5, 6}};
      real c = exp(log_c), lprior = normal_lpdf(lam | 6, 0.05);
      real weight_slope =""",
}


def code_of(edits, model=MODEL, graph=KARATE, **given):
    code = model.stan_program(graph, **given).code
    for old, new in edits.items():
        assert old in code
        code = code.replace(old, new)
    return code


def copy_of(folder, edits, model=MODEL, graph=KARATE, **given):
    (folder / "my model.stan").write_text(code_of(edits, model, graph, **given), encoding="utf-8")
    return folder / "my model.stan"


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    @cache
    def fit_on(engine):
        file = copy_of(tmp_path_factory.mktemp("edited"), EDITS)
        run = SHORT | {"chains": 2, "warmup": 300, "draws": 300, "engine": engine}
        return MODEL.sample(KARATE, stan_file=file, **run)

    return fit_on


def test_an_edited_prior_and_new_variables_reach_the_fit(edited, engine):
    fit = edited(engine)
    draws, summary = fit.idata.posterior, fit.summary()
    assert (fit.sampler, fit.engine) == ("nuts", engine)
    assert summary.loc["lam", "mean"] == pytest.approx(6, abs=0.05)
    assert summary.loc["spare", "mean"] == pytest.approx(3, abs=0.3)  # so it is diagnosed too
    assert draws["activity"].dims == ("chain", "draw", "node")
    np.testing.assert_allclose(draws["activity"], np.exp(draws["r"] * draws["log_c"][:, :, 0]))
    np.testing.assert_array_equal(draws["table"][1, 5], [[1, 2, 3], [4, 5, 6]])
    np.testing.assert_allclose(draws["c_"], draws["c"][:, :, 0])
    assert not {"decoy", "nothing", "kappa"} & set(draws.data_vars)
    assert set(fit.ranking().index[:2]) == {0, 33}


def test_the_log_prior_is_the_programs_own(edited):
    groups = edited("embedded").idata
    assert list(groups["log_prior"].data_vars) == ["lprior"]
    expected = stats.norm.logpdf(groups["posterior"]["lam"], 6, 0.05)
    np.testing.assert_allclose(groups["log_prior"]["lprior"], expected)
    assert not hasattr(groups, "log_likelihood")
    with pytest.warns(cb.InputWarning, match="declare lprior and log_lik"):
        edited("embedded").to_arviz(predictive=False, log_likelihood="total")


def test_the_fit_keeps_the_program_and_says_what_assumes_the_unedited_one(edited, tmp_path):
    fit = edited("embedded")
    fit.save(tmp_path / "fit.nc")
    for copy in (cb.load(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit))):
        assert copy == fit and "lam ~ normal(6, 0.05);" in copy.stan_code
        assert copy.idata.posterior["activity"].equals(fit.idata.posterior["activity"])
    fit.report(tmp_path / "report.html")
    for text in (repr(fit), (tmp_path / "report.html").read_text("utf-8")):
        assert "still assume the unedited model" in " ".join(text.split())
        assert "Gamma(shape=2" not in text
    for call in (fit.simulate, lambda: fit.predictive_check(draws=20)):
        with pytest.warns(cb.InputWarning, match="assume the unedited model"):
            call()


@pytest.mark.parametrize("name", sorted(set(CASES) - {"paper-layers"}))
def test_a_copy_with_no_edit_gives_the_models_draws(name, tmp_path):
    model, graph = CASES[name].model, CASES[name].graph
    with ThreadPoolExecutor(1) as pool:
        file = copy_of(tmp_path, {}, model, graph)
        copy = model.sample(graph, stan_file=file, executor=pool, **SHORT)
    usual = model.sample(graph, sampler="nuts", **SHORT)
    assert copy.idata.posterior.equals(usual.idata.posterior) and usual.stan_code is None


def test_the_prior_on_lam_can_be_edited_with_known_ranks(tmp_path):
    ranks = cb.scale_ranks(KARATE.degrees)
    edit = {LAM_PRIOR: "lam ~ normal(6, 0.05);"}
    fit = MODEL.sample(
        KARATE, ranks, stan_file=copy_of(tmp_path, edit, ranks=ranks), **SHORT | {"warmup": 300}
    )
    assert fit.summary().loc["lam", "mean"] == pytest.approx(6, abs=0.2)


def test_ranks_and_lam_that_a_features_program_declares_are_taken(tmp_path):
    edits = {"inv_logit(features * weights": "Phi(features * weights"}
    file = copy_of(tmp_path, edits, features=FEATURES)
    with pytest.raises(cb.InputError, match="makes other ranks from the features"):
        MODEL.sample(KARATE, features=FEATURES, stan_file=file, **SHORT)

    edits = {
        "    vector[n] r = inv_logit(features * weights + intercept);\n    vector[n_e": "vector[n_e"
    } | edits
    edits["  real weight_slope ="] = (
        "vector[n] r = Phi(features * weights + intercept); real lam = 7; real weight_slope ="
    )
    file = copy_of(tmp_path, edits, features=FEATURES)
    fit = MODEL.sample(KARATE, features=FEATURES, stan_file=file, **SHORT)
    draws, x = fit.idata.posterior.isel(chain=0, draw=3), fit.idata.constant_data["features"]
    np.testing.assert_allclose(
        draws["r"], stats.norm.cdf(x @ draws["weights"] + draws["intercept"])
    )
    assert draws["lam"] == 7
    with pytest.raises(cb.InputError, match="edited"):
        fit.predict(FEATURES)


def test_a_mistake_gets_the_compilers_own_message(engine, tmp_path):
    file = copy_of(tmp_path, {"rank_term(sum(r), n, lam);": "rank_term(sum(r), n, lamda);"})
    line = 1 + next(i for i, one in enumerate(file.read_text().splitlines()) if "lamda" in one)
    with pytest.raises(
        cb.InputError, match=f"(?s)my model.stan', line {line},.*lamda.* not in scope"
    ):
        MODEL.sample(KARATE, stan_file=file, **SHORT | {"engine": engine})


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ({"zeta": "offsets"}, "does not declare zeta"),
        ({"  int<lower=1> n_edges;": "  int<lower=1> n_edges; vector[n] age;"}, "the data age"),
        ({"functions {": "functions {\n#include nowhere.stan"}, "nowhere.stan, which cannot be"),
    ],
)
def test_a_copy_that_does_not_suit_the_fit_is_refused(tmp_path, edits, said):
    with pytest.raises(cb.InputError, match=said):
        MODEL.sample(KARATE, stan_file=copy_of(tmp_path, edits), **SHORT)


def test_what_cannot_run_a_file_says_so(tmp_path):
    file = copy_of(tmp_path, {})
    for options, said in [
        ({"stan_file": file, "sampler": "hmc"}, "cannot run a Stan file"),
        ({"stan_file": tmp_path / "absent.stan"}, "Cannot read"),
        ({"stan_file": file.read_text()}, "takes the path"),
    ]:
        with pytest.raises(cb.InputError, match=said):
            MODEL.sample(KARATE, **options)
    with pytest.raises(cb.InputError, match="for this model"):
        cb.CIGAM().sample(KARATE, stan_file=file, **SHORT)


def test_a_checkpoint_belongs_to_one_program(tmp_path):
    run = SHORT | {"checkpoint": tmp_path / "chains"}
    MODEL.sample(KARATE, stan_file=copy_of(tmp_path, {}), **run)
    with pytest.raises(cb.InputError, match="another network, model or settings"):
        MODEL.sample(KARATE, stan_file=copy_of(tmp_path, EDITS), **run)


EDGE_TERM = "edge_term(log_c * (score"
LAST_OUTPUT = "  real weight_slope ="


@pytest.mark.parametrize(
    "edits",
    [
        {},
        EDITS,
        {"  // Priors": "/* mine */", " * ": "*", ";\n": " ;\n\n"},
        {"log_rate ~ normal(log(n), log_rate_sd);": "log_rate ~ student_t(3, log(n), 2);"},
        {"rank_term(sum(r), n, lam);": "beta_lpdf(r | 1, lam);"},
        {"functions {": "functions {\n real mine(real score) { return 2 * score; }"},
        {"  // Priors": "for (i in 1:n) { real z = r[i]; target += -z; }"},
    ],
)
def test_priors_and_new_variables_leave_the_likelihood(edits):
    assert has_our_likelihood(code_of(edits))


@pytest.mark.parametrize(
    "edits",
    [
        {EDGE_TERM: "edge_term(log_c * (0.1 + score"},
        {"  target += edge_term": "  score[1] += 0.5;\n  target += edge_term"},
        {"  target += edge_term": "  score .*= score;\n  target += edge_term"},
        {"  target += edge_term": "  if (0) target += edge_term"},
        {"  target += edge_term": "  // target += edge_term"},
        {"  // Priors": "  real mine = sum(r[members]);\n  target += 0.1 * mine;"},
        {"  // Priors": "  log_weights ~ normal(lam, 1);"},
        {"real gamma = fixed_gamma +": "real gamma = 0.5 +"},
        {"real total = -dot_product(open": "real total = -2 * dot_product(open"},
    ],
)
def test_a_change_anywhere_that_the_edges_reach_is_a_change_of_likelihood(edits):
    assert not has_our_likelihood(code_of(edits))


@pytest.mark.parametrize("name", sorted(set(CASES) - {"paper-layers", "toy"}))
def test_each_models_prior_can_change_and_its_edges_cannot(name):
    code = code_of({}, CASES[name].model, CASES[name].graph)
    assert has_our_likelihood(code.replace("target += lam_prior(", "target += 2 * lam_prior("))
    terms = [found.end() for found in re.finditer(r"\n +target \+= ", code)]
    doubled = [has_our_likelihood(f"{code[:at]}2 * {code[at:]}") for at in terms]
    assert not all(doubled)


@pytest.mark.filterwarnings("ignore:Estimated shape", "ignore:.*edited Stan program")
def test_loo_takes_an_edited_prior_and_of_an_edited_likelihood_only_its_own_terms(edited, tmp_path):
    assert edited("embedded").to_arviz(predictive=False)["log_likelihood"]["edge"].shape[2] == 561

    def fit_with(declaration):
        edits = {
            EDGE_TERM: "edge_term(log_c * (0.1 + score",
            LAST_OUTPUT: declaration + LAST_OUTPUT,
        }
        return MODEL.sample(KARATE, stan_file=copy_of(tmp_path, edits), **SHORT)

    for fit in (fit_with(""), total := fit_with("real log_lik = -sum(r);")):
        with pytest.raises(cb.InputError, match=r"edited likelihood.*log_lik"):
            fit.to_arviz()
        assert "posterior_predictive" in fit.to_arviz(log_likelihood=False)
    with pytest.raises(TypeError, match="to_arviz"):
        az.loo(total.idata)
    own = fit_with("vector[n] log_lik = -r;").to_arviz()
    np.testing.assert_array_equal(own["log_likelihood"]["log_lik"], -own["posterior"]["r"])
    assert list(own["log_likelihood"].data_vars) == ["log_lik"]


def test_an_edited_fit_does_not_advise_a_sampler_that_cannot_run_it(tmp_path):
    usual = MODEL.sample(KARATE, sampler="nuts", **SHORT)
    copy = MODEL.sample(KARATE, stan_file=copy_of(tmp_path, {}), **SHORT)
    assert "hmc" in usual.diagnose().advice
    assert "longer" in copy.diagnose().advice and "hmc" not in repr(copy) + copy.diagnose().advice


@pytest.mark.filterwarnings("ignore:.*edited Stan program")
def test_the_edited_prior_of_a_released_fit_still_gets_loo():
    fit = cb.load(ROOT / "tests" / "results" / "saved" / "format-3-edited.nc")
    assert "edge" in fit.to_arviz(predictive=False, weights=False)["log_likelihood"]
