"""What a saved fit holds: a posterior as groups of arrays, and back from any format so far."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.models.common.priors import priors_from
from cigam_bayes.models.family import MODELS, Family
from cigam_bayes.network.features import Features
from cigam_bayes.network.labels import decode_labels, encode_labels
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage import records
from cigam_bayes.results.storage.inference_data import data_sets
from cigam_bayes.results.storage.log_densities import affordable_log_densities

FORMAT = 3
_ONLY_MODEL_BEFORE_FORMAT_3 = "CIGAM"


def groups_of(fit: Posterior, warning: str) -> dict[str, xr.Dataset]:
    """ArviZ's groups, and beside them all that rebuilds the posterior."""
    draws = fit.draws
    record = {
        "model_name": fit.model._name,
        "model": fit.model._record(fit.family),
        "settings": vars(fit.settings),
        "run": {
            "sampler": draws.sampler,
            "engine": draws.engine,
            "rank_thinning": draws.rank_thinning,
            "messages": draws.messages,
            "seconds": float(draws.seconds),
        },
        "warning": warning,
    }
    if draws.stan_code:
        record["edited"] = {"stan_code": draws.stan_code, "added": list(draws.added)}
    if (features := fit.family.features) is not None:
        names, n_imputed = encode_labels(features.names), features.n_imputed
        record["features"] = {"names": names, "n_imputed": n_imputed}
    return {
        **data_sets(fit),
        **affordable_log_densities(fit),
        "cigam_graph": records.graph_data(fit.graph),
        "cigam_fit": xr.Dataset({"record": ("record_byte", records.json_bytes(record))}),
    }


def posterior_from(tree: xr.DataTree) -> tuple[Posterior, str]:
    """Undo `groups_of`."""
    record = records.from_json_bytes(tree["cigam_fit"]["record"].to_numpy())
    graph = records.graph_from(tree["cigam_graph"].to_dataset())
    settings = Settings(**record["settings"])

    ranks = features = None
    if "features" in record:
        names = decode_labels(record["features"]["names"])
        given = tree["constant_data"]
        features = Features(
            names,
            _array(given, "features", graph.n_nodes, len(names)),
            _array(given, "feature_mean", len(names)),
            _array(given, "feature_scale", len(names)),
            record["features"]["n_imputed"],
        )
    elif "constant_data" in tree:
        ranks = _array(tree["constant_data"], "r", graph.n_nodes)

    model_class = MODELS[record.get("model_name", _ONLY_MODEL_BEFORE_FORMAT_3)]
    choices = record["model"] | {"priors": priors_from(record["model"]["priors"])}
    family = model_class._restored(choices, graph, ranks, features)
    draws = _read_draws(tree, record["run"], family, settings)
    if edited := record.get("edited"):
        added = {name: tree["posterior"][name].to_numpy() for name in edited["added"]}
        draws = replace(draws, stan_code=edited["stan_code"], added=added)
    return Posterior(family, settings, draws), record["warning"]


def _read_draws(
    tree: xr.DataTree, run: dict[str, Any], family: Family, settings: Settings
) -> Draws:
    chains, shapes, values, stats = settings.chains, family.shapes(), {}, {}
    for one in family.variables():
        n_kept = len(range(0, settings.draws, run["rank_thinning"] if one.is_rank else 1))
        values[one.name] = _array(tree["posterior"], one.name, chains, n_kept, *shapes[one.name])
    if "sample_stats" in tree:
        group = tree["sample_stats"]
        names = map(str, group.data_vars)
        stats = {name: _array(group, name, chains, settings.draws) for name in names}
    parts: dict[str, Any] = run | {"messages": tuple(run["messages"])}
    return Draws(**parts, values=values, stats=stats)


def _array(group: Any, name: str, *shape: int) -> np.ndarray:
    if group[name].shape != shape:
        raise ValueError(f"{name} has the shape {group[name].shape} in place of {shape}")
    return group[name].to_numpy()
