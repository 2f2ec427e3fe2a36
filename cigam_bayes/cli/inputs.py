"""From the options of a command to the library's objects."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

import cigam_bayes as cb
from cigam_bayes.cli.options import Options
from cigam_bayes.errors import InputError, InputWarning, name_some

_NEEDS = {
    "rank_column": "ranks",
    "scale_ranks": "ranks",
    "reverse_ranks": "ranks",
    "feature_columns": "features",
    "impute": "features",
}


def network(file: Path, reading: Options, cleanup: Options) -> cb.Hypergraph:
    """The file's network, after the clean-up that was asked for."""
    given = _read_options(reading)
    with _notes_only():
        graph = _saved_network(file, given) if _is_saved_fit(file) else cb.read(file, **given)
    return _cleaned(graph, cleanup)


def periods(
    file: Path, time: str, reading: Options, cleanup: Options, **gathering: Any
) -> dict[Any, cb.Hypergraph]:
    """The network of each period, cleaned up. `gathering` has `every`, `absent` and `order`."""
    with _notes_only():
        networks = cb.read_periods(file, time, **gathering, **_read_options(reading))
    return {period: _cleaned(graph, cleanup) for period, graph in networks.items()}


@contextmanager
def _notes_only() -> Iterator[None]:
    """The words of a reading's warning are in the network's notes too, which are shown."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


def _read_options(reading: Options) -> Options:
    given = dict(reading)
    if given.pop("no_weight", False):
        if "weight" in given:
            raise InputError("--weight and --no-weight contradict each other. Give one.")
        given["weight"] = False
    if "where" in given:  # a column that is named twice may have either value
        given["where"] = {}
        for column, value in reading["where"]:
            given["where"].setdefault(column, []).append(value)
    if "exclude" in given:  # --exclude '' stands for the empty list
        given["exclude"] = [label for label in given["exclude"] if label]
    return given


def _cleaned(graph: cb.Hypergraph, cleanup: Options) -> cb.Hypergraph:
    edges = cleanup.get("broken_edges", "shrink")
    if "max_edge_size" in cleanup:
        graph = graph.cap_edge_size(cleanup["max_edge_size"])
    if cleanup.get("project"):
        graph = graph.project()
    if "min_degree" in cleanup:
        graph = graph.drop_low_degree(cleanup["min_degree"], edges=edges)
    if "k_core" in cleanup:
        graph = graph.k_core(cleanup["k_core"], edges=edges)
    return graph.largest_component() if cleanup.get("largest_component") else graph


def _is_saved_fit(file: Path) -> bool:
    if not file.is_file():  # a pipe can be read only once
        return False
    with suppress(OSError), file.open("rb") as stream:
        return stream.read(4) == b"\x89HDF"
    return False


def _saved_network(file: Path, reading: Options) -> cb.Hypergraph:
    if reading:
        flag = next(iter(reading)).replace("_", "-")
        raise InputError(f"{file} is a saved fit, whose network is already read. Drop --{flag}.")
    return cb.load(file).graph


def describe(graph: cb.Hypergraph, title: object, err: bool = True) -> cb.Hypergraph:
    """Say what was read, how, and what was cleaned."""
    from cigam_bayes.display import summary_text

    click.echo(summary_text(str(title), graph._summary_rows()), err=err)
    return graph


def model_from(options: Options) -> cb.CIGAM:
    rest = {key: value for key, value in options.items() if not key.endswith("_prior")}
    return cb.CIGAM(**rest, priors=priors_from(options))


def model_for(options: Options, reading: Options) -> cb.CIGAM | cb.DirectedCIGAM | cb.TwoModeCIGAM:
    """As `model_from`, but the model of a directed or two-mode network where one is read."""
    if not (reading.get("directed") or reading.get("two_mode")):
        return model_from(options)
    if idle := [key for key in options if key != "weighted" and not key.endswith("_prior")]:
        flag = "--directed" if reading.get("directed") else "--two-mode"
        raise InputError(f"--{idle[0]} is for undirected networks. Leave out either it or {flag}.")
    kind = cb.DirectedCIGAM if reading.get("directed") else cb.TwoModeCIGAM
    return kind(weighted=options.get("weighted", False), priors=priors_from(options))


def priors_from(options: Options) -> cb.Priors:
    given = {key.removesuffix("_prior"): v for key, v in options.items() if key.endswith("_prior")}
    return cb.Priors(**given)


def spelling(source: dict[str, Options]) -> Options:
    """The reading options that hold for files of ranks, features and scores too."""
    return {key: source["reading"].get(key) for key in ("encoding", "decimal")}


def ranks_from(
    graph: cb.Hypergraph, options: Options, source: dict[str, Options], in_folds: bool = False
) -> Options:
    """The `ranks`, `features` and `impute` that the options ask for.

    `in_folds` leaves degrees and centralities by name, for each fold to compute without its
    hidden edges.
    """
    from cigam_bayes.io.rank_files import resolve_ranks

    for name, needed in _NEEDS.items():
        if options.get(name) and needed not in options:
            raise InputError(f"--{name.replace('_', '-')} does nothing without --{needed}.")
    given: Options = {}
    if in_folds and options.get("ranks") in ("degree", "latent"):
        given["ranks"] = options["ranks"]
    elif "ranks" in options:
        given["ranks"] = resolve_ranks(
            graph,
            options["ranks"],
            column=options.get("rank_column"),
            scale=options.get("scale_ranks", False),
            reverse=options.get("reverse_ranks", False),
            **spelling(source),
        )
    if "features" in options:
        name, columns = options["features"], options.get("feature_columns")
        by_name = in_folds and name == "structural"
        if by_name and columns:
            raise InputError("Structural features are compared all together. Drop the columns.")
        given["features"] = name if by_name else _features(graph, name, columns, spelling(source))
        given["impute"] = options.get("impute", False)
    return given


def _features(graph: cb.Hypergraph, source: str, columns: list[str] | None, text: Options) -> Any:
    if Path(source).is_file() or source not in ("structural", "attributes"):
        return cb.read_features(source, columns=columns, **text)
    if source == "structural":
        return cb.structural_features(graph, columns, log=True)
    table = graph.node_attributes
    if absent := [name for name in columns or () if name not in table.columns]:
        have = name_some(table.columns, most=20) or "none"
        raise InputError(f"The nodes have no attribute {name_some(absent)}. They have {have}.")
    return table[columns] if columns else table


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at the address; None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install it with `pip install "dask[distributed]"`, '
            "or install this package with its `dask` extra."
        ) from error
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from error
    with client:
        if not client.nthreads():
            click.echo(f"Waiting for a worker to join {address}.", err=True)
        yield client
