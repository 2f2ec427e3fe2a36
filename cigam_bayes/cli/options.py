"""The groups of options that several commands share. Each arrives as one dictionary."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Options = dict[str, Any]
Command = Callable[..., Any]

FLAGS: set[str] = set()  # all that `option` has made, for advice to name


class Listed(click.ParamType):
    """Values with commas between them."""

    def __init__(self, kind: type, name: str) -> None:
        self.kind, self.name = kind, name

    def convert(self, value: Any, param: Any, ctx: Any) -> list[Any]:
        try:
            return [self.kind(part.strip()) for part in value.split(",")]
        except ValueError:
            self.fail(f"{value!r} is not a list such as {self.name}.", param, ctx)


class Zeta(click.ParamType):
    """A word, a number, or a number for each size."""

    name = "zeta"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if value in ("auto", "learn"):
            return value
        try:
            if ":" not in value:
                return float(value)
            return {int(k): float(v) for k, v in (pair.split(":") for pair in value.split(","))}
        except ValueError:
            self.fail(
                f"{value!r} is not auto, learn, a number, or pairs such as 2:1.5,3:2.5.", param, ctx
            )


class Gamma(click.ParamType):
    """`learn`, or a number."""

    name = "gamma"

    def get_metavar(self, param: Any, ctx: Any) -> str:
        return "learn|NUMBER"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            return value if value == "learn" else float(value)
        except ValueError:
            self.fail(f"{value!r} is not learn or a number.", param, ctx)


class Prior(click.ParamType):
    """A distribution's name and parameters, as in gamma:2,2."""

    name = "prior"

    def __init__(self, *examples: str) -> None:
        self.examples = examples

    def get_metavar(self, param: Any, ctx: Any) -> str:
        return "|".join(self.examples)

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        from cigam_bayes.models.common import priors

        kind, _, numbers = value.lower().partition(":")
        try:
            if kind not in (example.partition(":")[0] for example in self.examples):
                raise ValueError(kind)
            values = [float(number) for number in numbers.split(",") if number]
            if kind == "normal" and len(values) == 2:
                return priors.Normal(mean=values[0], sd=values[1])
            return getattr(priors, kind.title())(*values)
        except ValueError, TypeError:
            forms = " or ".join(self.examples)
            self.fail(f"{value!r} is not {forms}, with positive numbers.", param, ctx)


class Condition(click.ParamType):
    """A column and a value, as in year=2020."""

    name = "column=value"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[str, str]:
        column, sign, wanted = value.partition("=")
        if not (column and sign):
            self.fail(f"{value!r} is not a column and a value, such as year=2020.", param, ctx)
        return column.strip(), wanted.strip()


def option(flag: str, help: str, **settings: Any) -> click.Option:
    """An option that is None unless given, so that the library's default holds."""
    settings.setdefault("default", None)
    FLAGS.update(flag.split("/"))
    return click.Option([flag], help=help, **settings)


def group(name: str, *options: click.Option) -> Callable[[Command], Command]:
    """Add the options, and pass those that were given as one argument called `name`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            given = {one.name: values.pop(str(one.name)) for one in options}
            chosen = {key: value for key, value in given.items() if value not in (None, ())}
            return command(**values, **{name: chosen})

        later = getattr(command, "__click_params__", [])
        gather.__click_params__ = [*later, *reversed(options)]  # type: ignore[attr-defined]
        return gather

    return decorate


NAMES, NUMBERS, COUNTS = Listed(str, "a,b"), Listed(float, "0.5,1"), Listed(int, "2,3")
PATH = click.Path(path_type=Path, readable=False)

SEED = option("--seed", "Repeats a run. Without it, the one chosen is recorded.", type=int)
BREAKPOINTS = option("--breakpoints", "One for each layer, rising to 1.", type=NUMBERS)
ZETA = option(
    "--zeta",
    "A number, learn, or pairs such as 2:1.5,3:2.5. By default learned, but 2 in the paper's model "
    "of one size.",
    type=Zeta(),
)
GAMMA = option(
    "--gamma",
    "What an edge's other members count, beside its top one. Without it, the paper's model.",
    type=Gamma(),
)
WEIGHTED = option("--weighted/--no-weighted", "Model the edges' weights too. Needs --gamma.")
SIZES = option("--sizes", "The sizes of candidate edges.", type=COUNTS)
RANKS = (
    option("--ranks", "Known ranks: a file, a node attribute, or `degree`.", metavar="FILE"),
    option("--rank-column", "The column of that file that holds them.", metavar="NAME"),
    option("--scale-ranks", "Rescale raw scores by log(1 + x), then min-max.", is_flag=True),
    option("--reverse-ranks", "Low scores mark the core.", is_flag=True),
)
LENGTHS = (
    option("--chains", "Chains to run.  [default: 4]", type=int),
    option("--warmup", "Warm-up iterations for each.  [default: 1000]", type=int),
    option("--draws", "Draws kept from each.  [default: 1000]", type=int),
    SEED,
    option("--progress/--no-progress", "Show a progress bar.  [default: show]"),
)
ENGINE = option("--engine", "For NUTS.", type=click.Choice(["auto", "cmdstan", "embedded"]))
METHOD = option("--method", "[default: mle]", type=click.Choice(["mle", "map"]), default="mle")
FOLDS = option("--folds", "Folds of held-out edges.  [default: 5]", type=int)

file_argument = click.argument("file", type=PATH)
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")

reading_options = group(
    "reading",
    option("--format", "Such as edgelist, hyperedges or memberships.", metavar="NAME"),
    option("--columns", "The columns to read: names, or positions from 0.", type=NAMES),
    option("--header/--no-header", "Whether the first row names the columns."),
    option("--skip", "Lines to pass over at the top.", type=int),
    option("--comments", "What starts a comment line, or `none`.", metavar="TEXT"),
    option("--delimiter", "Between cells: a character, `tab` or `space`.", metavar="TEXT"),
    option("--separator", "Between the names within one cell.", metavar="TEXT"),
    option("--decimal", "The decimal mark.", type=click.Choice([".", ","])),
    option("--encoding", "That of every text file given, such as cp1251.", metavar="NAME"),
    option("--sheet", "The sheet of a workbook, or a Pajek relation.", metavar="NAME"),
    option("--weight", "The column or attribute that holds weights.", metavar="NAME"),
    option("--no-weight", "Take no column for weights.", is_flag=True),
    option("--min-weight", "Drop edges that weigh less.", type=float),
    option("--transpose/--no-transpose", "Swap nodes and edges in two-mode data."),
    option("--nodes", "A list of nodes that count even when in no edge.", metavar="FILE"),
    option(
        "--where", "Keep rows with this value. May be repeated.", type=Condition(), multiple=True
    ),
    option("--exclude", "A node to leave out. May be repeated.", metavar="NODE", multiple=True),
    option("--labels", "The attribute that holds the nodes' names.", metavar="NAME"),
    option("--directed", "Keep direction: the sender is first.", is_flag=True),
    option("--two-mode", "Keep two sides, as of plants and pollinators.", is_flag=True),
)
cleanup_options = group(
    "cleanup",
    option("--max-edge-size", "Clean-up 1: drop larger edges.", type=int),
    option("--project", "Clean-up 2: replace each edge by all its pairs.", is_flag=True),
    option("--min-degree", "Clean-up 3: drop nodes of lower degree, once.", type=int),
    option("--k-core", "Clean-up 4: drop nodes of lower degree until none is left.", type=int),
    option("--largest-component", "Clean-up 5: keep the largest component.", is_flag=True),
    option(
        "--broken-edges",
        "What becomes of an edge that loses a member.  [default: shrink]",
        type=click.Choice(["shrink", "drop"]),
    ),
)
_SCALAR_PRIORS = ("normal:[MEAN,]SD", "gamma:SHAPE,RATE", "exponential:RATE")
PRIORS = (
    option("--lam-prior", "[default: gamma:2,2]", type=Prior("gamma:SHAPE,RATE", "flat")),
    option(
        "--c-prior",
        "[default: pareto:1,2]",
        type=Prior("pareto:MINIMUM,SHAPE", "exponential:RATE", "flat"),
    ),
    option(
        "--gamma-prior",
        "[default: uniform:0,3]",
        type=Prior("uniform:LOWER,UPPER", *_SCALAR_PRIORS),
    ),
    option("--weight-slope-prior", "[default: normal:5]", type=Prior(*_SCALAR_PRIORS)),
    option("--weight-sd-prior", "[default: normal:1]", type=Prior(*_SCALAR_PRIORS)),
)
prior_options = group("priors", *PRIORS)
model_options = group(
    "model",
    GAMMA,
    WEIGHTED,
    BREAKPOINTS,
    ZETA,
    SIZES,
    *PRIORS,
    option("--coefficients-prior", "Of features.  [default: normal:2.5]", type=Prior("normal:SD")),
    option("--weights-prior", "The same as --coefficients-prior.", type=Prior("normal:SD")),
)
rank_options = group("ranking", *RANKS)
rank_or_feature_options = group(
    "ranking",
    *RANKS,
    option(
        "--features",
        "Ranks from features: a file, `attributes` for the network's own, or `structural`.",
        metavar="FILE",
    ),
    option("--feature-columns", "The features to use.  [default: all]", type=NAMES),
    option("--impute", "Predict missing features from the others.", is_flag=True),
)
SAMPLING = (
    *LENGTHS,
    option("--sampler", "[default: auto]", type=click.Choice(["auto", "nuts", "order", "hmc"])),
    ENGINE,
    option("--target-accept", "Higher takes smaller steps.  [default: 0.8]", type=float),
    option("--max-treedepth", "The limit on NUTS's trajectories.  [default: 10]", type=int),
    option("--rank-memory", "Bytes for the rank draws.  [default: 1e9]", type=float),
)
sampling_options = group("sampling", *SAMPLING)
resumable_options = group(
    "sampling",
    *SAMPLING,
    option("--checkpoint", "A folder for the running chains. The same command resumes.", type=PATH),
    option("--stan-file", "An edited copy of the program that `cigam stan` writes.", type=PATH),
)
