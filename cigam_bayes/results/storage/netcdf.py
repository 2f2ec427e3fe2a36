"""Writing and opening the netCDF file of a saved fit."""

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
from cigam_bayes.io.replacing import replacing
from cigam_bayes.model.specification import Specification
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage.contents import FORMAT, groups_of, posterior_from

_FORMAT_KEY, _VERSION_KEY = "cigam_format", "cigam_version"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# What HDF5, xarray, JSON and the constructors raise on a file whose contents are wrong.
_DAMAGE = (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError)


def save_posterior(fit: Posterior, warning: str, path: PathLike) -> None:
    """Write the fit, with the warning that it gave. A failure leaves whatever was at `path`."""
    groups = groups_of(fit, warning)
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
            fit, warning = posterior_from(tree, model_class)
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
