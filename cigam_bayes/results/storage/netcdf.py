"""A fit as one netCDF file: ArviZ's groups, and beside them all that rebuilds the `Fit`."""

import os
import warnings
from importlib.metadata import version
from numbers import Integral
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from cigam_bayes.errors import DiagnosticWarning, InputError
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.io.replacing import replacing
from cigam_bayes.model.specification import Design, Specification
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.network.features import Features
from cigam_bayes.network.labels import decode_labels, encode_labels
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage import records
from cigam_bayes.results.storage.inference_data import data_sets

FORMAT = 1
_FORMAT_KEY, _VERSION_KEY = "cigam_format", "cigam_version"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# What HDF5, xarray, JSON and the constructors raise on a file whose contents are wrong.
_DAMAGE = (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError)


def save_posterior(fit: Posterior, warning: str, path: PathLike) -> None:
    """Write the fit, with the warning that it gave. A failure leaves whatever was at `path`."""
    draws = fit.draws
    record = {
        "model": records.model_record(fit.model, fit.design),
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
    if fit.features is not None:
        names, n_imputed = encode_labels(fit.features.names), fit.features.n_imputed
        record["features"] = {"names": names, "n_imputed": n_imputed}
    groups = data_sets(fit) | {
        "cigam_graph": records.graph_data(fit.graph),
        "cigam_fit": xr.Dataset({"record": ("record_byte", records.json_bytes(record))}),
    }
    root = xr.Dataset(attrs={_FORMAT_KEY: FORMAT, _VERSION_KEY: version("cigam-bayes")})
    with replacing(path) as temporary:
        root.to_netcdf(temporary, engine="h5netcdf")
        for name, group in groups.items():
            group.to_netcdf(temporary, "a", group=name, engine="h5netcdf", encoding=_coding(group))


def load_posterior(path: PathLike, model_class: type[Specification]) -> Posterior:
    """Read a saved fit whole, and close its file. A fit that warned when made warns again."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a saved fit, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    _check_format(file)
    try:
        with xr.open_datatree(file, engine="h5netcdf", create_default_indexes=False) as tree:
            fit, warning = _read(tree, model_class)
    except _DAMAGE as error:
        raise _damaged(file, error) from error
    if warning:
        warnings.warn(f"{file}: {warning}", DiagnosticWarning, stacklevel=3)
    return fit


def _coding(group: xr.Dataset) -> dict[Any, dict[str, Any]]:
    # A checksum on every array, so that a damaged number is refused and not believed.
    coding: dict[Any, dict[str, Any]] = {
        name: {"fletcher32": True, "_FillValue": None}
        for name, values in group.variables.items()
        if name not in group.dims and values.size
    }
    if "r" in coding and group["r"].ndim == 3:
        _, n_draws, n_nodes = group["r"].shape
        coding["r"]["chunksizes"] = (1, min(max(2**18 // n_nodes, 1), n_draws), n_nodes)
    return coding


def _check_format(file: Path) -> None:
    way_out = "Give a file written by fit.save(...), or the fit.nc that `cigam fit` writes."
    try:
        with file.open("rb") as stream:
            start = stream.read(len(_HDF5_SIGNATURE))
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {way_out}") from error
    if not _HDF5_SIGNATURE.startswith(start):
        raise InputError(f"{file} is not a saved fit: it is not a netCDF-4 file. {way_out}")
    if len(start) < len(_HDF5_SIGNATURE):
        raise _damaged(file, f"it has only {len(start)} bytes")
    try:
        with h5py.File(file, "r") as content:
            found, writer = content.attrs.get(_FORMAT_KEY), content.attrs.get(_VERSION_KEY)
    except BlockingIOError as error:
        raise InputError(
            f"Cannot read {file}: another program is writing to it. Close it there first."
        ) from error
    except _DAMAGE as error:
        raise _damaged(file, error) from error
    if found is None:
        raise InputError(
            f"{file} is not a saved fit: it is a netCDF or HDF5 file that something else wrote, "
            f"without the network and the model. {way_out} For ArviZ's files, use az.from_netcdf."
        )
    number = np.ravel(found)[0] if np.size(found) == 1 else None
    if not isinstance(number, Integral) or int(number) < 1:
        raise _damaged(file, f"its format is given as {found!r}")
    if int(number) > FORMAT:
        raise InputError(
            f"{file} is in format {number}, from a newer cigam-bayes ({writer}); this release "
            f"reads formats up to {FORMAT}. Upgrade cigam-bayes to open it."
        )


def _damaged(file: Path, cause: object) -> InputError:
    cause = f"{cause} is missing" if isinstance(cause, KeyError) else cause
    return InputError(
        f"{file} is truncated or damaged ({cause}). Copy it again from its source, or fit again."
    )


def _read(tree: xr.DataTree, model_class: type[Specification]) -> tuple[Posterior, str]:
    record = records.from_json_bytes(tree["cigam_fit"]["record"].to_numpy())
    graph = records.graph_from(tree["cigam_graph"].to_dataset())
    model, design = records.model_from(record["model"], model_class, graph.n_nodes)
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

    draws = _read_draws(tree, record["run"], design, settings, ranks is not None, features)
    return Posterior(model, graph, design, settings, draws, ranks, features), record["warning"]


def _read_draws(
    tree: xr.DataTree,
    run: dict[str, Any],
    design: Design,
    settings: Settings,
    known_ranks: bool,
    features: Features | None,
) -> Draws:
    shape = settings.chains, settings.draws
    shapes: dict[str, tuple[int, ...]] = {"log_c": (*shape, design.n_layers), "lam": shape}
    if design.learns_zeta:
        shapes["zeta"] = (*shape, len(design.sizes))
    if features is not None:
        shapes |= {"weights": (*shape, len(features.names)), "intercept": shape}
    if not known_ranks:
        n_kept = len(range(0, settings.draws, run["rank_thinning"]))
        shapes["r"] = settings.chains, n_kept, design.n_nodes
    parts: dict[str, Any] = run | {"messages": tuple(run["messages"])}
    parts |= {name: _array(tree["posterior"], name, *axes) for name, axes in shapes.items()}
    if "sample_stats" in tree:
        stats = tree["sample_stats"]
        parts["stats"] = {name: _array(stats, str(name), *shape) for name in stats.data_vars}
    return Draws(**parts)


def _array(group: Any, name: str, *shape: int) -> np.ndarray:
    if group[name].shape != shape:
        raise ValueError(f"{name} has the shape {group[name].shape} in place of {shape}")
    return group[name].to_numpy()
