"""A fit as labelled xarray data sets, and as the tree of them that ArviZ takes."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from cigam_bayes.display import distinct_texts, label_text
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage.log_densities import affordable_log_densities

_Variables = dict[str, tuple[tuple[str, ...], np.ndarray]]  # each with its axes

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def inference_data(fit: Posterior) -> xr.DataTree:
    """Every draw, as ArviZ takes them."""
    groups = data_sets(fit) | affordable_log_densities(fit)
    if "rank_draw" in groups["posterior"].dims:
        groups["thinned_posterior"] = on_rank_draws(groups["posterior"])
    return xr.DataTree.from_dict(groups)


def on_rank_draws(posterior: xr.Dataset) -> xr.Dataset:
    """Every variable at the draws whose ranks were kept, as ArviZ wants one draw axis."""
    if "rank_draw" not in posterior.dims:
        return posterior
    names = [name for name, one in posterior.coords.items() if one.ndim > 1]
    ranks = posterior.reset_coords(names)[names].rename(rank_draw="draw")
    return posterior.drop_dims("rank_draw").sel(draw=ranks["draw"]).assign(ranks)


def data_sets(fit: Posterior) -> dict[str, xr.Dataset]:
    """The posterior, the sampler's statistics and any ranks or features given, by ArviZ group."""
    draws, family = fit.draws, fit.family
    n_chains, n_draws = fit.settings.chains, fit.settings.draws
    coords = {axis: coordinate(labels) for axis, labels in fit.coords.items()}
    coords |= {
        "chain": np.arange(n_chains),
        "draw": np.arange(n_draws),
        "rank_draw": np.arange(0, n_draws, draws.rank_thinning),
    }

    def data_set(variables: _Variables) -> xr.Dataset:
        used = {axis: coords[axis] for axes, _ in variables.values() for axis in axes}
        attrs = {"inference_library": "cigam_bayes", **fit.provenance}
        protected = {name: (axes, _read_only(values)) for name, (axes, values) in variables.items()}
        return xr.Dataset(protected, used, attrs)

    posterior: _Variables = {}
    thinned = []
    sampled = {one: draws[one.name] for one in family.variables()}
    for one, values in (family.derived(draws) | sampled | fit.added).items():
        draw_axis = "draw"
        if one.is_rank and draws.rank_thinning > 1:
            draw_axis = "rank_draw"
            thinned.append(one.name)
        posterior[one.name] = ("chain", draw_axis, *one.dims), values
    # As coordinates, thinned ranks keep their names, but ArviZ does not trip over their axis.
    groups = {"posterior": data_set(posterior).set_coords(thinned)}
    if draws.stats:
        stats = {name: (("chain", "draw"), values) for name, values in draws.stats.items()}
        groups["sample_stats"] = data_set({**stats})
    if family.ranks is not None:
        groups["constant_data"] = data_set({"r": (("node",), family.ranks)})
    if family.features is not None:
        features = family.features
        groups["constant_data"] = data_set(
            {
                "features": (("node", "feature"), features.values),
                "feature_mean": (("feature",), features.mean),
                "feature_scale": (("feature",), features.scale),
            }
        )
    return groups


def coordinate(labels: Sequence[Hashable]) -> np.ndarray:
    """Labels that ArviZ can select by and netCDF can hold.

    Labels that are all integers, all floats or all text stay as they are. Others become distinct
    texts: `(1, 2)` becomes "(1, 2)", and `1` beside `"1"` becomes "1" beside "'1'".
    """
    kinds = {type(label) for label in labels}
    if kinds in ({int}, {float}) and (numbers := np.array(labels)).dtype == kinds.copy().pop():
        return numbers
    return np.array(distinct_texts(labels, _storable_text), dtype=object)


def _storable_text(label: object) -> str:
    return label_text(label) if _UNSTORABLE.search(str(label)) else str(label)


def _read_only(values: np.ndarray) -> np.ndarray:
    # The data sets share the fit's memory, so they must not be a way to change it.
    view = values.view()
    view.flags.writeable = False
    return view
