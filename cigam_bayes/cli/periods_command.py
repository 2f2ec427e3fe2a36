"""`cigam rank FILE --by COLUMN`: the recommended analysis of each period."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

import cigam_bayes as cb
from cigam_bayes.cli import inputs, options, outputs, stopping
from cigam_bayes.cli.options import Options

if TYPE_CHECKING:
    from cigam_bayes.results.periods.history import History, HistoryView

period_options = options.group(
    "periods",
    options.option("--by", "Rank each period of this column, and follow the core.", metavar="NAME"),
    options.option(
        "--every", "Gather the dates of --by.", type=click.Choice(["year", "quarter", "month"])
    ),
    options.option(
        "--absent",
        "What becomes of a node in a period where it has no edge.  [default: drop]",
        type=click.Choice(["drop", "isolated"]),
    ),
    options.option("--order", "All the periods, earliest first.", type=options.NAMES),
)


def rank_by_period(
    file: Path,
    out: Path,
    periods: Options,
    arguments: Options,
    scheduler: str | None,
    source: dict[str, Options],
) -> int:
    """Exits 1 if any period could not be fitted."""
    if "by" not in periods:
        raise cb.InputError(f"--{next(iter(periods))} does nothing without --by.")
    given = file, source["reading"].get("nodes")
    outputs.check_outputs(out, ("report.html", "periods.csv", "ranking.csv"), *given)
    outputs.reserve(out)
    gathering = {key: value for key, value in periods.items() if key != "by"}
    networks = inputs.periods(file, periods["by"], **source, **gathering)
    first, *_ = networks
    inputs.describe(networks[first], f"{file}: {first}, the first of {len(networks):,} periods")

    stopping.if_interrupted(f"The fits that finished are in {out / 'fits'}. Run it again to go on.")
    with inputs.cluster(scheduler) as client:
        history = cb.rank_periods(networks, out=out / "fits", **arguments, executor=client)
    click.echo("Checking each period's fit, and drawing the pictures.", err=True)
    report = partial(history.report, title=f"{file.name}, by {periods['by']}")
    writers = _writers(history) | {"report.html": report}
    outputs.check_outputs(out, tuple(writers), *given)
    fits = [Path(saved) for saved in history.status["file"] if saved]
    outputs.write_results(out, writers, *fits, *given)
    click.echo(str(history))
    return int((history.status["status"] == "failed").any())


def _writers(history: History) -> dict[str, outputs.Writer]:
    """Where there are several views, each has its own files, which end in its name."""
    from cigam_bayes.io.folders import file_name
    from cigam_bayes.results.periods import plots

    parts: dict[str, HistoryView] = {"": history}
    if len(history.views) > 1:
        parts |= {f"-{name}": view for name, view in history.views.items()}
    writers = {"periods.csv": outputs.table(history.status)}
    for end, part in parts.items():
        writers[file_name(f"ranking{end}", ".csv")] = outputs.table(part.table())
        writers[file_name(f"moves{end}", ".csv")] = outputs.table(part.moves())
        writers[file_name(f"core_size{end}", ".csv")] = outputs.table(part.core_sizes())
        if len(part._panels) == 1:
            grid = plots.membership_size(part._panel)
            writers[file_name(f"positions{end}", ".png")] = outputs.picture(
                part.plot_positions, plots.POSITIONS_SIZE
            )
            writers[file_name(f"membership{end}", ".png")] = outputs.picture(
                part.plot_membership, grid
            )
            writers[file_name(f"core_size{end}", ".png")] = outputs.picture(
                part.plot_core_size, plots.CORE_SIZE
            )
    return writers
