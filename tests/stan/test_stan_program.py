"""Programs that are taken away: whole, runnable without this package, and never overwritten."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import stanli
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import cigam_bayes as cb
from benchmarks.group_choice import planted
from cigam_bayes.fitting import family_for
from cigam_bayes.inference.engines.cmdstan import CmdStan
from cigam_bayes.inference.engines.interface import PROGRAMS, program_path
from cigam_bayes.inference.engines.source import blocks_of, declared
from cigam_bayes.inference.engines.toolchain import build_variables
from cigam_bayes.models.family import MODELS
from tests.models.conformance.cases import CASES
from tests.stan.comparing import assert_same_posterior

pytestmark = pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning")

KARATE = cb.Hypergraph(nx.relabel_nodes(nx.karate_club_graph(), lambda i: f"é{i}"))
WEIGHTED = cb.CIGAM(gamma="learn", weighted=True)
RANKS = {"ranks": cb.scale_ranks(KARATE.degrees)}
FEATURES = {"features": cb.structural_features(KARATE).iloc[:, :1]}
USES = {
    f"{name}-{kind}": (model, KARATE, given)
    for name, model in (("paper", cb.CIGAM()), ("gamma", WEIGHTED))
    for kind, given in (("latent", {}), ("known", RANKS), ("features", FEATURES))
} | {name: (case.model, case.graph, {}) for name, case in CASES.items()}
del USES["paper-layers"], USES["toy"]

PLAIN_CMDSTANPY = """
import sys
import numpy as np
from cmdstanpy import CmdStanModel

model = CmdStanModel(stan_file="model.stan")
fit = model.sample(data="data.json", inits="inits.json", chains=2, iter_sampling=2000, seed=1)
np.savez("draws.npz", **fit.stan_variables())
assert "cigam_bayes" not in sys.modules
"""


def with_weights(edges, **kind):
    return cb.Hypergraph(edges, weights=np.random.default_rng(0).lognormal(size=len(edges)), **kind)


ARCS = list(nx.DiGraph(nx.scale_free_graph(25, delta_in=1, delta_out=1, seed=1)).edges)
WOMEN = nx.davis_southern_women_graph()
TAKEN_AWAY = {
    "paper": (cb.CIGAM(), KARATE),
    "gamma": (WEIGHTED, KARATE),
    "groups": (cb.GroupedCIGAM(2), planted(2, size=12, degree=8)[0]),
    "directed": (cb.DirectedCIGAM(weighted=True), with_weights(ARCS, directed=True)),
    "two-mode": (cb.TwoModeCIGAM(), cb.Hypergraph(WOMEN, two_mode=True)),
}


def with_matched_groups(theirs, ours):
    """Stan numbers the groups as its start does, and a fit by their shares of the edges."""
    distances = cdist(*(np.asarray(one["r"]).mean(axis=(0, 1)) for one in (ours, theirs)))
    order = linear_sum_assignment(distances)[1]
    return theirs | {name: theirs[name][:, :, order] for name in ("lam", "zeta", "r")}


@pytest.mark.cmdstan
@pytest.mark.usefixtures("cmdstan")
@pytest.mark.parametrize("name", TAKEN_AWAY)
def test_plain_cmdstanpy_gets_the_fits_posterior(name, tmp_path):
    import cmdstanpy

    model, graph = TAKEN_AWAY[name]
    program = model.stan_program(graph)
    program.write(tmp_path)
    CmdStan().build(program._program.path)  # a first build must have CmdStan to itself
    variables = os.environ | build_variables(Path(cmdstanpy.cmdstan_path()))  # as activation would
    command = [sys.executable, "-c", PLAIN_CMDSTANPY]
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    family = model._family(graph)
    fit = model.sample(graph, chains=2, seed=1, sampler=family.compiled_sampler, progress=False)
    with np.load(tmp_path / "draws.npz") as saved:
        theirs = {name: one.reshape(2, -1, *one.shape[1:]) for name, one in saved.items()}
    ours = fit.idata.posterior
    labels = pd.read_csv(tmp_path / "nodes.csv", dtype=str)["node"]
    assert labels.tolist() == list(map(str, graph.nodes))
    theirs = with_matched_groups(theirs, ours) if name == "groups" else theirs
    assert_same_posterior(theirs, ours, family.shapes())


def test_every_model_is_taken_away():
    assert {model._name for model, _ in TAKEN_AWAY.values()} == set(MODELS) - {"Toy"}


def test_ci_says_when_it_cannot_install_cmdstan(tmp_path):
    script = Path(__file__).parents[2] / ".ci" / "cmdstan"
    bare = {"PATH": str(tmp_path)}
    done = subprocess.run([shutil.which("bash"), script], env=bare, capture_output=True, text=True)
    assert done.returncode == 77 and "nothing was tested on CmdStan" in done.stdout


@pytest.mark.parametrize("use", USES)
def test_the_files_hold_the_whole_program(use, tmp_path):
    model, graph, given = USES[use]
    program = model.stan_program(graph, **given)
    path = program.write(tmp_path / "a folder")
    data, inits = (json.loads(path.with_name(f"{n}.json").read_text()) for n in ("data", "inits"))
    assert (path.read_text("utf-8"), data, inits) == (program.code, program.data, program.inits)
    assert "#include" not in program.code and "Model" in repr(program)

    # With features, the ranks are a function of the coefficients, and λ is drawn afterwards.
    wanted = set(family_for(model, graph, **given).shapes()) - set(declared(program.code))
    assert wanted == ({"r", "lam"} if "features" in given else set())

    alone = stanli.Model(stan_file=str(path), data=data)
    densities = [alone.log_prob_grad(alone.unconstrain(one))[0] for one in program.starts(2)]
    assert np.isfinite(densities).all() and densities[0] != densities[1]


@pytest.mark.parametrize("use", USES)
def test_every_engine_runs_every_model(engine, use):
    model, graph, given = USES[use]
    run = {"chains": 1, "warmup": 30, "draws": 10, "seed": 1, "sampler": "nuts", "progress": False}
    fit = model.sample(graph, **given, **run, engine=engine)
    assert fit.engine == engine and len(set(fit.idata.sample_stats["lp"].to_numpy()[0])) > 1
    assert np.isfinite(fit.summary()["median"]).all()
    assert not re.search(r"(?<![\w%])/\w+/|[A-Z]:\\", " ".join(fit.messages))  # no path


def test_those_runs_leave_no_program_out():
    run = {model.stan_program(g, **given)._program.path.stem for model, g, given in USES.values()}
    assert run == {name for name in PROGRAMS if not name.endswith("_plain")}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_opens_with_its_formula_and_shows_its_model(name):
    text = program_path(name).read_text("utf-8")
    header = text.partition("functions {")[0]
    assert header.startswith("// ") and header.count("\n//   ") >= 2
    including = {block for block, body in blocks_of(text).items() if "#include" in body}
    assert including <= {"functions", "data"}


def test_every_function_is_documented():
    for file in (program_path("any").parent / "functions").glob("*.stan"):
        lines = file.read_text("utf-8").splitlines()
        for above, line in zip(["", *lines], lines, strict=False):
            assert not line[:1].isalpha() or above.endswith("*/"), f"{file.name}: {line}"


def test_an_edited_program_is_not_overwritten(tmp_path):
    program = cb.CIGAM().stan_program(KARATE)
    path = program.write(tmp_path)
    program.write(tmp_path)
    path.write_text("// my work")
    with pytest.raises(cb.InputError, match="may hold your edits"):
        program.write(tmp_path)
    assert path.read_text() == "// my work"
    assert program.write(tmp_path, overwrite=True).read_text() == program.code


def test_latent_ranks_in_layers_have_no_program():
    with pytest.raises(cb.InputError, match="NUTS cannot sample latent ranks with two"):
        cb.CIGAM([0.5, 1]).stan_program(KARATE)
