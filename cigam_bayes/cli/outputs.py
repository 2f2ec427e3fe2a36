"""What the commands write and print."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cigam_bayes.cli import earlier_results, stopping
from cigam_bayes.cli.earlier_results import Writer
from cigam_bayes.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from cigam_bayes.cli.options import Options
    from cigam_bayes.network.hypergraph import Hypergraph
    from cigam_bayes.results.fit import Fit

_PICTURES = ("network.png", "ranking.png", "degree_structure.png")
FIT_FILES = ("fit.nc", "ranking.csv", "summary.csv", *_PICTURES, "report.html")
_NODES_SHOWN = 10
_ONLY_IN_THE_FILE = ["rank_sd", "position_median", "position_lower", "position_upper"]  # for width
_OF_GROUPS = ["group", "p_group", "rank_mean", "rank_lower", "rank_upper", "degree", "p_core"]
_MISSING_GLYPH = re.compile("Glyph .* missing|Matplotlib currently does not support")
_NO_FONT = "Matplotlib's font lacks letters of some labels, so a picture shows boxes for them."
_BESIDE_THE_DRAWS = 500_000  # bytes, for the pictures and the report of the smallest fit


def check_outputs(folder: Path, names: tuple[str, ...], *inputs: object) -> None:
    """Refuse, before any work, a folder that cannot take these files or would lose an input."""
    from cigam_bayes.io.replacing import check_writable

    check_writable(folder)
    sources = _files_among(inputs)
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"Cannot write {target}: it is a folder. Choose another --out.")
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(f"{target} is an input, and would be overwritten. Change --out.")


def reserve(folder: Path) -> None:
    """Keep other runs out of the folder until this command ends."""
    from cigam_bayes.io.folders import reserving

    click.get_current_context().with_resource(reserving(folder))


def check_room_for_fit(folder: Path, graph: Hypergraph, sampling: Options) -> None:
    """Refuse, before the sampling, a folder that has no room for the results."""
    from cigam_bayes.inference.draws import Settings
    from cigam_bayes.io.replacing import check_room
    from cigam_bayes.results.storage.netcdf import least_size

    lengths = {key: sampling[key] for key in ("chains", "draws", "rank_memory") if key in sampling}
    known = sampling.get("ranks") is not None
    check_room(folder, least_size(graph, Settings(0, **lengths), known) + _BESIDE_THE_DRAWS)


def write_together(folder: Path, writers: Mapping[str, Writer]) -> None:
    """Write every file aside, and move them in only when all are whole."""
    from cigam_bayes.io.replacing import make_folder, replace_together

    make_folder(folder.expanduser())
    done = f"The new results in {folder} are complete."
    replace_together(
        {folder / name: write for name, write in writers.items()},
        then=partial(stopping.if_interrupted, done),
    )
    click.echo(f"Wrote {', '.join(writers)} to {folder}", err=True)


def write_results(folder: Path, writers: Mapping[str, Writer], *others: object) -> None:
    """Write a report and its files in place of an earlier run's. `others` are also this run's."""
    recorded = earlier_results.recorded_in(folder.expanduser())
    write_together(folder, earlier_results.recording(writers))
    own = [*(folder / name for name in writers), *_files_among(others)]
    earlier_results.clear(folder.expanduser(), recorded, own)


def table(frame: pd.DataFrame) -> Writer:
    from cigam_bayes.io.writing import write_table

    return partial(write_table, frame)


def picture(plot: Callable[[Any], object], size: tuple[float, float] = (6, 4.4)) -> Writer:
    """A writer of one plot, which needs no display."""
    from cigam_bayes.results.plots.picture_files import picture_bytes

    def write(path: Path) -> None:
        name = getattr(plot, "__name__", "").removeprefix("plot_").replace("_", " ")
        with warnings.catch_warnings(record=True) as heard:
            path.write_bytes(picture_bytes(plot, size, name, format="png"))
        said = (
            _NO_FONT if _MISSING_GLYPH.match(str(one.message)) else one.message for one in heard
        )
        for message in dict.fromkeys(said):
            warnings.warn(message, stacklevel=1)

    return write


def deliver_fit(fit: Fit, folder: Path, title: str, *inputs: object) -> None:
    """Write a fit's files, then print its summary and the top of its ranking.

    The draws may have taken an hour, and all else can be made from them. So they are saved first.
    """
    from cigam_bayes.io.replacing import link_or_copy
    from cigam_bayes.results.plots.network_plot import SIZE as NETWORK_SIZE

    saved = _save_draws(fit, folder)
    try:
        ranking = fit.ranking()
        writers = (
            partial(link_or_copy, saved),
            table(ranking),
            table(fit.summary()),
            picture(fit.plot_network, NETWORK_SIZE),
            picture(fit.plot_ranking, (6, 1.4 + 0.16 * min(len(ranking), 30))),
            picture(fit.plot_degree_structure),
            partial(fit.report, title=title),
        )
        write_results(folder, dict(zip(FIT_FILES, writers, strict=True)), *inputs)
    except BaseException as error:
        if not stopping.has_written():
            error.add_note(f"The draws are in {saved}.")
        raise
    finally:
        if stopping.has_written() and saved.name != FIT_FILES[0]:
            saved.unlink()
    click.echo(f"{fit}\n\n{top_of(ranking)}")


def _save_draws(fit: Fit, folder: Path) -> Path:
    """As fit.nc; but beside an earlier run's results, under a spare name until they go."""
    from cigam_bayes.io.replacing import replace_together
    from cigam_bayes.results.storage.rescue import rescue, spare_path

    name, path = f"fit-{fit.seed}", folder.expanduser() / FIT_FILES[0]
    if any(os.path.lexists(path.with_name(other)) for other in FIT_FILES):
        path = spare_path(path.parent, name)
    try:
        replace_together({path: fit.save})
    except BaseException as error:
        error.add_note(rescue(fit.save, name))
        raise
    return path


def _files_among(inputs: Iterable[object]) -> list[Path]:
    return [Path(str(source)) for source in inputs if source and Path(str(source)).exists()]


def top_of(ranking: pd.DataFrame) -> str:
    """The first rows of a table by node, as text that a label cannot disturb."""
    from cigam_bayes.display import label_text

    shown = ranking.head(_NODES_SHOWN)
    if "p_group" in ranking and (n_groups := ranking["group"].nunique()) > 1:
        shown = ranking.groupby("group").head(max(_NODES_SHOWN // n_groups, 2))[_OF_GROUPS]
    if "view" in ranking:  # One ranking follows another, so show the top of each.
        shown = ranking.groupby("view", sort=False).head(_NODES_SHOWN // 2)
    shown = shown.drop(columns=_ONLY_IN_THE_FILE, errors="ignore")
    shown = shown.set_axis([label_text(label) for label in shown.index])
    text = shown.to_string(float_format=lambda value: f"{value:.3f}".rstrip("0").rstrip("."))
    more = len(ranking) - len(shown)
    return text + (f"\n... and {more:,} more nodes" if more else "")
