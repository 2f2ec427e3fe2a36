"""Writing and opening the netCDF file of a saved fit."""

import errno
import os
import warnings
from functools import partial
from importlib.metadata import version
from math import prod
from numbers import Integral
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr

from cigam_bayes.errors import DiagnosticWarning, InputError, either
from cigam_bayes.inference.draws import Settings
from cigam_bayes.io.leftovers import is_partial
from cigam_bayes.io.replacing import is_disk_fault, replacing
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.diagnostics.diagnosis import diagnose
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.storage.contents import FORMAT, groups_of, posterior_from
from cigam_bayes.results.storage.rescue import rescue
from cigam_bayes.results.storage.unfailing_file import unfailing_file

_FORMAT_KEY, _VERSION_KEY = "cigam_format", "cigam_version"
_LIBRARIES = ("cigam-bayes", "xarray", "h5netcdf", "h5py")
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# What HDF5, xarray, JSON and the constructors raise on a file whose contents are wrong.
_DAMAGE = (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError)
_SYSTEM_FAULTS = (errno.EACCES, errno.EMFILE, errno.ENFILE, errno.ENOLCK, errno.ENOMEM, errno.EIO)
_SCALAR_BYTES = 48  # of one draw's parameters and statistics


def save_posterior(fit: Posterior, warning: str, path: PathLike) -> None:
    """Write the fit, with the warning that it gave. A failure leaves whatever was at `path`.

    If the disk is full the fit goes elsewhere, and the error says where.
    """
    root = xr.Dataset(attrs={_FORMAT_KEY: FORMAT, _VERSION_KEY: version("cigam-bayes")})
    write = partial(_write_groups, {None: root, **groups_of(fit, warning)})
    try:
        write(path)
    except InputError as error:
        # A caller that is writing aside has other files to clear first, and rescues afterwards.
        if is_partial(Path(path)) or not is_disk_fault(error):
            raise
        kept = rescue(write, f"{Path(path).stem[:50]}-{fit.settings.seed}")
        raise InputError(f"{error} {kept}") from error.__cause__


def least_size(graph: Hypergraph, settings: Settings, known_ranks: bool) -> int:
    """The bytes that a saved fit will take, or a little less."""
    precision, thinning = settings.rank_storage(max(graph.n_nodes, 1))
    n_ranks = 0 if known_ranks else -(-settings.draws // thinning) * graph.n_nodes
    chain = n_ranks * np.dtype(precision).itemsize + settings.draws * _SCALAR_BYTES
    return settings.chains * chain + graph.members.nbytes


def _write_groups(groups: dict[Any, xr.Dataset], path: PathLike) -> None:
    with (
        replacing(path) as temporary,
        unfailing_file(temporary) as stream,
        h5netcdf.File(stream, "w", decode_vlen_strings=True) as file,
    ):
        for name, group in groups.items():
            store = xr.backends.H5NetCDFStore(file, group=name, mode="a")
            group.dump_to_store(store, encoding=_coding(group))


def load_posterior(path: PathLike) -> Posterior:
    """Read a saved fit whole, and close its file. A fit that warned when made warns again."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a saved fit, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    _check_format(file)
    tree = None
    try:
        with _open(file) as tree:
            fit, warning = posterior_from(tree)
    except _DAMAGE as error:
        wrong_contents = tree is not None and isinstance(error, LookupError | ValueError)
        if wrong_contents or not _checksums_hold(file):
            raise _damaged(file, error) from error
        installed = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
        raise InputError(
            f"Cannot read {file}, although its checksums hold ({type(error).__name__}: {error}). "
            f"Keep the file, and upgrade what reads it: {installed}."
        ) from error
    if warning:
        warning = diagnose(fit)._warning or warning  # the stored advice is in its maker's words
        warnings.warn(f"{file}: {warning}", DiagnosticWarning, stacklevel=3)
    return fit


def _open(file: Path) -> xr.DataTree:
    # An index of the labels is wasted work.
    return xr.open_datatree(file, engine="h5netcdf", create_default_indexes=False)


def _checksums_hold(file: Path) -> bool:
    def read(_: str, part: Any) -> None:
        dict(part.attrs)
        if isinstance(part, h5py.Dataset):
            part[()]

    try:
        with h5py.File(file, "r") as content:
            content.visititems(read)
    except _DAMAGE:
        return False
    return True


def _coding(group: xr.Dataset) -> dict[Any, dict[str, Any]]:
    # A checksum on every array, so that a damaged number is refused and not believed.
    coding: dict[Any, dict[str, Any]] = {
        name: {"fletcher32": True, "_FillValue": None}
        for name, values in group.variables.items()
        if name not in group.dims and values.size
    }
    for name in coding:
        if group[name].dims[:1] == ("chain",) and "node" in group[name].dims:
            _, n_draws, *shape = group[name].shape
            coding[name]["chunksizes"] = (1, min(max(2**18 // prod(shape), 1), n_draws), *shape)
    return coding


def _check_format(file: Path) -> None:
    way_out = either(
        python="Give a file written by fit.save(...), or the fit.nc that `cigam fit` writes.",
        command_line="Give the fit.nc that `cigam rank` or `cigam fit` writes.",
    )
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
            f"without the network and the model. {way_out}"
            + either(python=" For ArviZ's files, use az.from_netcdf.", command_line="")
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
    if isinstance(cause, OSError) and cause.errno in _SYSTEM_FAULTS:
        return InputError(
            f"Cannot read {file}: {os.strerror(cause.errno)}. The file may well be sound: "
            "try again, or from a copy on another disk."
        )
    cause = f"{cause} is missing" if isinstance(cause, KeyError) else cause
    return InputError(
        f"{file} is truncated or damaged ({cause}). Copy it again from its source, or fit again."
    )
