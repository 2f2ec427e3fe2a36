"""The commands that describe, clean and simulate networks."""

from __future__ import annotations

import json
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

import cigam_bayes as cb
from cigam_bayes.cli import inputs, options, outputs
from cigam_bayes.cli.options import NUMBERS, PATH, Options, option
from cigam_bayes.errors import warn


@click.command()
@options.file_argument
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@options.reading_options
@options.cleanup_options
def info(file: Path, as_json: bool, **source: Options) -> None:
    """Say what a file holds, how it was read, and what was cleaned."""
    graph = inputs.network(file, **source)
    if not as_json:
        inputs.describe(graph, file, err=False)
        return
    facts = {
        "nodes": graph.n_nodes,
        "edges": graph.n_edges,
        "isolated_nodes": int((graph.degrees == 0).sum()),
        "edges_by_size": graph.size_counts.to_dict(),
        "node_attributes": [str(name) for name in graph.node_attributes.columns],
        "cleaned": asdict(graph.cleaning),
        "notes": list(graph.notes),
        "weights": _weight_facts(graph),
    }
    click.echo(json.dumps(facts, indent=2))


def _weight_facts(graph: cb.Hypergraph) -> Options | None:
    """None for a network that was given no weights, and in which no edge repeats."""
    import numpy as np

    if not (graph._is_weighted or graph._weighting.source):
        return None
    known = graph.weights[np.isfinite(graph.weights)]  # JSON has no NaN
    spread = np.quantile(known, [0, 0.5, 1]).tolist() if len(known) else [None] * 3
    return {
        "source": graph._weighting.source or "counts of repeats",
        "vary": spread[0] != spread[2],
        **dict(zip(("min", "median", "max"), spread, strict=True)),
        "faults": graph._weighting.faults or None,
    }


@click.command()
@options.file_argument
@click.option(
    "--out", type=PATH, required=True, help="The file to write; its suffix is its format."
)
@options.reading_options
@options.cleanup_options
def clean(file: Path, out: Path, **source: Options) -> None:
    """Write a network out again, after any clean-up steps."""
    from cigam_bayes.io.replacing import make_folder

    outputs.check_outputs(out.parent, (out.name,), file)
    graph = inputs.describe(inputs.network(file, **source), file, err=False)
    make_folder(out.parent)
    cb.write(graph, out)


@click.command()
@click.option("--out", type=PATH, required=True, help="A folder for edges.txt and ranks.csv.")
@options.group(
    "parameters",
    click.Option(["--n", "-n"], type=int, help="The number of nodes."),
    option("--c", "One for each layer, rising; larger is sparser.", type=NUMBERS),
    option("--log-c", "In place of --c.", type=NUMBERS),
    option("--lam", "The rate of the ranks' law; larger gives a smaller core.", type=float),
    option("--ranks", "A file of ranks to use, in place of --n and --lam.", metavar="FILE"),
    options.SEED,
)
@options.group(
    "model",
    option("--gamma", "What an edge's other members count, beside its top one.", type=float),
    options.BREAKPOINTS,
    option("--zeta", "A number, or pairs such as 2:1.5,3:2.5.  [default: 2]", type=options.Zeta()),
    option("--sizes", "The edge sizes.  [default: 2]", type=options.COUNTS),
)
@click.option("--fit", type=PATH, help="Take the model and its parameters from this saved fit.")
def simulate(out: Path, parameters: Options, model: Options, fit: Path | None) -> None:
    """Draw a network from the model.

    For example: cigam simulate --n 100 --c 1.5 --lam 2.5 --out simulated
    """
    import pandas as pd

    from cigam_bayes.inference.draws import settle_seed

    names = ("edges.txt", "ranks.csv")
    outputs.check_outputs(out, names, parameters.get("ranks"))
    seed = settle_seed(parameters.pop("seed", None))
    if fit is None:
        if "ranks" in parameters:
            parameters["ranks"] = cb.read_ranks(parameters["ranks"])
        graph, ranks = inputs.model_from(model).simulate(**parameters, seed=seed)
    elif model or set(parameters) - {"n"}:
        raise cb.InputError("--fit supplies the model and its parameters. Add only --n or --seed.")
    else:
        graph, ranks = cb.load(fit).simulate(parameters.get("n"), seed=seed)
    by_node = pd.concat(ranks, axis=1) if isinstance(ranks, list) else pd.DataFrame(ranks)
    listed = graph.drop_low_degree(1) if graph.two_mode else graph  # all that pairs can hold
    if (n_alone := graph.n_nodes - listed.n_nodes) > 0:
        warn(f"Nodes in no edge are only in {names[1]}: {n_alone:,}.")
    writers = (partial(cb.write, listed), outputs.table(by_node))
    outputs.write_together(out, dict(zip(names, writers, strict=True)))
    inputs.describe(graph, f"Simulated with --seed {seed}", err=False)
