"""The commands that fit the model."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cigam_bayes as cb
from cigam_bayes.cli import inputs, options, outputs, periods_command, stopping
from cigam_bayes.cli.options import PATH, Options

_weighting = options.group(
    "weighting",
    options.option("--weighted/--no-weighted", "Use the edges' weights.  [default: if they vary]"),
)

_check = click.option(
    "--check",
    is_flag=True,
    help="Then test for a core on held-out edges, with this fit's model: five more fits.",
)


def _number_or_auto(text: str) -> int | str:
    if text != "auto" and not text.isdecimal():
        raise ValueError(f"{text!r} is neither a whole number nor auto.")
    return text if text == "auto" else int(text)


_grouping = options.group(
    "grouping",
    options.option(
        "--groups",
        "Find this many groups, each with its own ranking and core.  [default: one]",
        type=_number_or_auto,
        metavar="N|auto",
    ),
    options.option("--max-groups", "The most that --groups auto tries.  [default: 10]", type=int),
)


@click.command()
@options.file_argument
@click.option("--out", type=PATH, required=True, help="Results folder.")
@_weighting
@_grouping
@options.prior_options
@periods_command.period_options
@_check
@options.resumable_options
@options.scheduler_option
@options.reading_options
@options.cleanup_options
def rank(
    file: Path,
    out: Path,
    weighting: Options,
    grouping: Options,
    priors: Options,
    periods: Options,
    check: bool,
    sampling: Options,
    scheduler: str | None,
    **source: Options,
) -> int | None:
    """Rank the nodes from core to periphery. Start here.

    This is the recommended analysis, with no choices to make. It writes report.html,
    ranking.csv, summary.csv, fit.nc and three pictures. With --by, it ranks each period, and says
    who entered and left the core.
    """
    sampling |= {"priors": inputs.priors_from(priors)}
    if periods and grouping:
        raise cb.InputError(
            "--by follows one ranking through time, and groups found in different periods need not "
            "match. Leave out --groups, or fit each period by itself with --where."
        )
    if periods and check:
        raise cb.InputError(
            "--check tests one fit, and --by makes many. Choose one period with --where instead."
        )
    if periods:
        arguments = weighting | sampling
        return periods_command.rank_by_period(file, out, periods, arguments, scheduler, source)
    files = file, source["reading"].get("nodes")
    outputs.check_outputs(out, outputs.FIT_FILES, *files)
    graph = inputs.describe(inputs.network(file, **source), file)
    arguments = weighting | grouping | sampling
    _analyse(cb.rank, graph, arguments, scheduler, out, file.name, check, *files)
    return None


@click.command()
@click.option("--out", type=PATH, default="cigam-demo", show_default=True, help="Results folder.")
@_weighting
@_grouping
@_check
@options.resumable_options
def demo(out: Path, weighting: Options, grouping: Options, check: bool, sampling: Options) -> None:
    """Run `rank` on the characters of Les Misérables."""
    outputs.check_outputs(out, outputs.FIT_FILES)
    graph = inputs.describe(cb.examples.les_miserables(), "Les Misérables")
    _analyse(cb.rank, graph, weighting | grouping | sampling, None, out, "Les Misérables", check)


@click.command()
@options.file_argument
@click.option("--out", type=PATH, required=True, help="Results folder.")
@options.model_options
@options.rank_or_feature_options
@_check
@options.resumable_options
@options.scheduler_option
@options.reading_options
@options.cleanup_options
def fit(
    file: Path,
    out: Path,
    model: Options,
    ranking: Options,
    check: bool,
    sampling: Options,
    scheduler: str | None,
    **source: Options,
) -> None:
    """Sample a model of your choice: by default, the paper's.

    Writes the same files as `rank`.
    """
    cigam = inputs.model_for(model, source["reading"])
    files = file, source["reading"].get("nodes"), *ranking.values()
    outputs.check_outputs(out, outputs.FIT_FILES, *files)
    graph = inputs.describe(inputs.network(file, **source), file)
    given = inputs.ranks_from(graph, ranking, source)
    _analyse(cigam.sample, graph, given | sampling, scheduler, out, file.name, check, *files)


def _analyse(
    sample: Callable[..., cb.Fit],
    graph: cb.Hypergraph,
    arguments: Options,
    scheduler: str | None,
    out: Path,
    title: str,
    check: bool,
    *files: object,
) -> None:
    """`files` are the command's inputs, which stay whatever they are called."""
    outputs.reserve(out)
    outputs.check_room_for_fit(out, graph, arguments)
    with inputs.cluster(scheduler) as client:
        result = sample(graph, **arguments, executor=client)
        # The fit is written first, so that a check that is stopped loses nothing.
        outputs.deliver_fit(result, out, title, *files)
        if check:
            found = result.check_core(progress=arguments.get("progress", True), executor=client)
            click.echo(f"\nThe check on held-out edges: {found}")


@click.command()
@options.file_argument
@click.option("--out", type=PATH, help="A folder for estimate.csv and fitted_ranks.csv.")
@options.group("how", options.METHOD)
@options.model_options
@options.rank_or_feature_options
@options.reading_options
@options.cleanup_options
def optimize(
    file: Path, out: Path | None, how: Options, model: Options, ranking: Options, **source: Options
) -> None:
    """Give point estimates, from --ranks or --features."""
    cigam, names = inputs.model_from(model), ("estimate.csv", "fitted_ranks.csv")
    if not {"ranks", "features"} & set(ranking):
        raise cb.InputError(
            "Point estimates need --ranks or --features; `--ranks degree` needs no file. "
            "Free ranks have no optimum, so `cigam fit` samples them."
        )
    if out is not None:
        outputs.check_outputs(out, names, file, *ranking.values())
    graph = inputs.describe(inputs.network(file, **source), file)
    estimate = cigam.optimize(graph, **inputs.ranks_from(graph, ranking, source), **how)
    ranks = estimate.ranks.sort_values(ascending=False, kind="stable").to_frame()
    if out is not None:
        tables = map(outputs.table, (estimate.summary(), ranks))
        outputs.write_together(out, dict(zip(names, tables, strict=True)))
    click.echo(f"{estimate}\n\n{outputs.top_of(ranks)}")


@click.command()
@click.argument("files", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, required=True, help="A folder for the fits.")
@options.model_options
@options.rank_options
@options.sampling_options
@options.scheduler_option
@options.reading_options
@options.cleanup_options
def batch(
    files: tuple[Path, ...],
    out: Path,
    model: Options,
    ranking: Options,
    sampling: Options,
    scheduler: str | None,
    **source: Options,
) -> int:
    """Fit several networks, and skip those already done.

    Writes NAME.nc for each file, and batch.csv. Exits 1 if any network failed.
    """
    from cigam_bayes.workflows.batch import by_name, run_batch

    def prepare(_: object, file: Path) -> tuple[cb.Hypergraph, Any]:
        graph = inputs.describe(inputs.network(file, **source), file)
        return graph, inputs.ranks_from(graph, ranking, source).get("ranks")

    cigam = inputs.model_for(model, source["reading"])
    outputs.check_outputs(out, ("batch.csv",), *files, *ranking.values())
    outputs.reserve(out)
    stopping.if_interrupted(f"The fits that finished are in {out}. Run it again to go on.")
    with inputs.cluster(scheduler) as client:
        table = run_batch(cigam, by_name(files), out, prepare, **sampling, executor=client)
    click.echo(table.drop(columns="note").to_string())
    for name, note in table["note"][table["note"] != ""].items():
        click.echo(f"{name}: {note}")
    outputs.write_together(out, {"batch.csv": outputs.table(table)})
    return int((table["status"] == "failed").any())
