"""One model on many networks: each fit is saved as it finishes, and a rerun skips it."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.errors import DiagnosticWarning, InputError, check_choice, name_some, warn
from cigam_bayes.fitting import family_for
from cigam_bayes.inference.draws import Draws, Settings, settle_seed
from cigam_bayes.inference.engines.fallback import ENGINES
from cigam_bayes.inference.parallel import task_outcomes
from cigam_bayes.io.folders import file_name, reserving
from cigam_bayes.io.interrupts import holding_interrupts
from cigam_bayes.io.rank_files import align_ranks
from cigam_bayes.io.reading import read
from cigam_bayes.io.replacing import check_room, replace_together
from cigam_bayes.keywords import check_keywords
from cigam_bayes.models.common.priors import warn_of_unused
from cigam_bayes.models.family import Family, Model
from cigam_bayes.models.sampling import SAMPLERS, sample_posterior
from cigam_bayes.network.arguments import NetworkLike, PathLike, RanksLike
from cigam_bayes.network.hypergraph import Hypergraph, as_hypergraph
from cigam_bayes.results.fit import Fit
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage.rescue import rescue
from cigam_bayes.results.weight_remarks import remark_on_weights

_COLUMNS = {"status": str, "ok": bool, "nodes": "Int64", "edges": "Int64", "file": str, "note": str}

_MANY = 4  # networks


def sample_batch(
    model: Model,
    networks: Mapping[Any, NetworkLike] | Iterable[PathLike],
    out: PathLike,
    *,
    ranks: Mapping[Any, RanksLike | None] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Sample the model on each network, and save each fit as `out/NAME.nc`.

    networks: a mapping from a name to a network or a file, or a list of files.
    ranks: a mapping from the same names to each network's known ranks.
    options: those of `CIGAM.sample`, but for features, checkpoint and stan_file. Every network gets
        the same seed, and `executor` runs one network a task.

    Returns a row for each network. `status` is "fitted", "skipped" when its file already holds a
    fit of that network, model and settings, or "failed". `ok` is the verdict of the diagnostics,
    and `note` gives any reason.
    """
    if ranks is not None and not isinstance(ranks, Mapping):
        raise InputError("ranks must be a mapping from each network's name to its ranks.")

    def prepare(name: Hashable, source: Any) -> tuple[Hypergraph, Any]:
        if ranks is not None and name not in ranks:
            raise InputError(f"ranks has nothing for {name!r}. Give its ranks, or None for latent.")
        return model._network(source), None if ranks is None else ranks[name]

    return run_batch(model, by_name(networks), out, prepare, **options)


def network_from(source: Any) -> Hypergraph:
    return read(source) if isinstance(source, str | os.PathLike) else as_hypergraph(source)


def by_name(networks: Any) -> dict[Hashable, Any]:
    """The networks under distinct names. A file is named by its stem."""
    if isinstance(networks, Mapping):
        pairs = list(networks.items())
    else:
        listed = isinstance(networks, Iterable) and not isinstance(networks, str)
        paths: list[Any] = list(networks) if listed else [None]
        if not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError("Give the networks as a mapping by name, or as a list of files.")
        pairs = [(Path(Path(path).name.removesuffix(".gz")).stem, path) for path in paths]
    if not pairs:
        raise InputError("There is no network to fit. Check the list or the pattern.")
    _check_apart([name for name, _ in pairs], key=lambda name: name)
    return dict(pairs)


def _check_apart(names: list[Hashable], key: Callable[[Hashable], Hashable]) -> None:
    counts = Counter(map(key, names))
    if clashing := name_some(name for name in names if counts[key(name)] > 1):
        raise InputError(f"The networks {clashing} would be saved to one file. Name them apart.")


def run_batch(
    model: Model,
    sources: Mapping[Hashable, Any],
    out: PathLike | None,
    prepare: Callable[[Hashable, Any], tuple[Hypergraph, Any]],
    *,
    keep: dict[Hashable, Posterior] | None = None,
    remark: bool = True,
    seed: int | None = None,
    sampler: str = "auto",
    engine: str = "auto",
    progress: bool = True,
    executor: Any = None,
    **lengths: Any,
) -> pd.DataFrame:
    """Files are read and written here, so the workers need no shared folder.

    Fits are saved in the folder `out` and put in `keep`, if those are given. Without `remark`,
    weights that are ignored give no warning.
    """
    from cigam_bayes.results.storage.netcdf import least_size, load_posterior  # loads xarray

    how = ["sampler", "engine", "progress", "executor"]
    check_keywords("A batch", lengths, [*(field.name for field in fields(Settings)), *how])
    check_choice("sampler", sampler, SAMPLERS)
    check_choice("engine", engine, ENGINES)
    settings = Settings(settle_seed(seed), **lengths)
    paths: dict[Hashable, Path] = {}
    if out is not None:
        paths = {name: Path(out).expanduser() / file_name(name, ".nc") for name in sources}
        _check_apart(list(paths), key=lambda name: paths[name].name.casefold())  # as some disks do

    def is_finished(fit: Posterior, job: Family) -> bool:
        wanted = replace(settings, seed=fit.settings.seed) if seed is None else settings
        return (
            (fit.model, fit.settings, fit.graph) == (model, wanted, job.graph)
            and sampler in ("auto", fit.draws.sampler)
            and fit.family.features is None
            and not fit.draws.stan_code
            and _same_ranks(fit, job)
            and (not model.weighted or _weight_by_edge(fit.graph) == _weight_by_edge(job.graph))
        )

    def check_room_for(job: Family) -> None:
        if out is not None:
            check_room(out, least_size(job.graph, settings, known_ranks=job.ranks is not None))

    def record(name: Hashable, status: str, posterior: Posterior, is_saved: bool = False) -> None:
        fit = Fit(posterior)
        if name in paths and not is_saved:
            _save(fit, paths[name])
        rows[name] = _row(status, fit, paths.get(name, ""))
        if keep is not None:
            keep[name] = posterior

    rows: dict[Hashable, dict[str, Any]] = {}
    jobs: dict[Hashable, Family] = {}
    with nullcontext() if out is None else reserving(out):
        for name, source in sources.items():
            try:
                job = family_for(model, *prepare(name, source))
                # A file that does not load may be anything, so it is reported and left alone.
                is_there = name in paths and paths[name].exists()
                if is_there and is_finished(earlier := load_posterior(paths[name]), job):
                    updated = _on_present_network(earlier, job.graph)
                    record(name, "skipped", updated, is_saved=updated is earlier)
                else:
                    check_room_for(job)
                    if remark:
                        _remark(name, job)
                    jobs[name] = job
            except Exception as error:
                rows[name] = _failure(error)

        if jobs:
            warn_of_unused(model.priors, next(iter(jobs.values())).shapes())
        # Stan answers a small weighted network sooner only by sparing a compilation, and
        # many networks share that.
        if sampler == "auto" and model.weighted and len(sources) >= _MANY:
            sampler = next((job.compiled_sampler for job in jobs.values()), "") or sampler
        task, names = partial(_sample, settings, sampler, engine), list(jobs)
        label = "Networks" if progress and jobs else None
        for index, draws in task_outcomes(
            task, list(jobs.values()), executor=executor, label=label
        ):
            name, job = names[index], jobs[names[index]]
            try:
                if executor is None:  # the sampling is still ahead, and earlier fits took room
                    check_room_for(job)
                record(name, "fitted", Posterior(job, settings, draws()))
            except Exception as error:
                rows[name] = _failure(error)

    index = pd.Index(list(sources), name="network", tupleize_cols=False)
    table = pd.DataFrame([rows[name] for name in sources], index, list(_COLUMNS)).astype(_COLUMNS)
    if not table["ok"].all():
        warn(
            f"The networks {name_some(table.index[~table['ok']])} could not be fitted or failed "
            "their diagnostics. Each one's note says why.",
            DiagnosticWarning,
        )
    return table


def _on_present_network(fit: Posterior, graph: Hypergraph) -> Posterior:
    """The fit, with what its model did not read as it is now: weights, attributes, sides' names.

    Its nodes and edges keep their order. If none of that has changed, it is the fit itself.
    """
    earlier, weight_of = fit.graph, _weight_by_edge(graph)
    weights = np.array([weight_of[edge] for edge in _weight_by_edge(earlier)])
    place_of = {node: place for place, node in enumerate(_nodes_by_side(graph))}
    rows = graph.node_attributes.iloc[[place_of[node] for node in _nodes_by_side(earlier)]]
    if (
        np.array_equal(weights, earlier.weights, equal_nan=True)
        and graph._kind == earlier._kind
        and rows.to_csv(index=False) == earlier.node_attributes.to_csv(index=False)
    ):
        return fit
    present = Hypergraph._from_clean(
        earlier.members,
        earlier.edge_sizes,
        earlier.nodes,
        graph.cleaning,
        graph.notes,
        attributes=rows if rows.size else None,
        weights=weights,
        weighting=graph._weighting,
        kind=graph._kind,
    )
    return replace(fit, family=replace(fit.family, graph=present))


def _nodes_by_side(graph: Hypergraph) -> list[tuple[bool, Hashable]]:
    return [(place < graph._kind.n_first, node) for place, node in enumerate(graph.nodes)]


def _same_ranks(fit: Posterior, job: Family) -> bool:
    if fit.family.ranks is None or job.ranks is None:
        return fit.family.ranks is None and job.ranks is None
    return np.array_equal(
        align_ranks(job.graph, pd.Series(fit.family.ranks, fit.graph.index)), job.ranks
    )


def _weight_by_edge(graph: Hypergraph) -> dict[Hashable, float]:
    # Equal networks may differ in their weights, and in the order of their edges.
    is_ordered = graph.directed or graph.two_mode
    keys = [(edge[0] if is_ordered else None, frozenset(edge)) for edge in graph.edges]
    return dict(zip(keys, graph.weights.tolist(), strict=True))


def _remark(name: Hashable, job: Family) -> None:
    with warnings.catch_warnings(record=True, action="always") as heard:
        remark_on_weights(job.graph, job.model.weighted)
    for one in heard:
        warn(f"{name}: {one.message}")


def _sample(settings: Settings, sampler: str, engine: str, job: Family) -> Draws:
    return sample_posterior(job, settings, sampler=sampler, engine=engine)


def _save(fit: Fit, path: Path) -> None:
    try:
        with holding_interrupts():  # a fit that has finished is worth the wait
            replace_together({path: fit.save})
    except InputError as error:
        kept = rescue(fit.save, f"{path.stem[:50]}-{fit.seed}")
        raise InputError(f"{error} {kept}") from error


def _row(status: str, fit: Fit, path: Path | str) -> dict[str, Any]:
    diagnosis, graph = fit.diagnose(), fit.graph
    values = status, diagnosis.ok, graph.n_nodes, graph.n_edges, str(path), diagnosis._warning
    return dict(zip(_COLUMNS, values, strict=True))


def _failure(error: Exception) -> dict[str, Any]:
    note = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"status": "failed", "ok": False, "file": "", "note": note}
