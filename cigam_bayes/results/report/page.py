"""Putting the report together. Every text that reaches the page goes through `markup`."""

from __future__ import annotations

import base64
import hashlib
from importlib.metadata import version
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

from cigam_bayes.data.files import PathLike, replacing
from cigam_bayes.results.description import model_rows, network_text, rank_kind
from cigam_bayes.results.report import markup
from cigam_bayes.results.report.figures import figure
from cigam_bayes.results.report.node_table import node_table

if TYPE_CHECKING:
    from cigam_bayes.results.fit import Fit
    from cigam_bayes.results.predictive_check import PredictiveCheck

_TOP_PLOTTED = 25
_PARAMETER_COLUMNS = {
    "mean": ("Mean", ".4g"),
    "sd": ("SD", ".2g"),
    "lower": ("5%", ".4g"),
    "median": ("Median", ".4g"),
    "upper": ("95%", ".4g"),
    "ess_bulk": ("Bulk ESS", ",.0f"),
    "ess_tail": ("Tail ESS", ",.0f"),
    "r_hat": ("R-hat", ".3f"),
}


def write_report(fit: Fit, path: PathLike, title: str | None) -> None:
    """Write the page. A path that cannot be written is refused before the work is done."""
    with replacing(path) as temporary:
        page = _page(fit, "Core and periphery" if title is None else title)
        temporary.write_text(page, encoding="utf-8", newline="\n")


def _page(fit: Fit, title: str) -> str:
    template, style, script = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "page.css", "table.js")
    )
    check = fit.predictive_check()
    return Template(template).substitute(
        title=markup.text(title),
        subtitle=markup.text(network_text(fit.graph)),
        version=markup.text(version("cigam-bayes")),
        style=style,
        script=script,
        # The page's policy lets this one script run, and lets nothing be fetched.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        verdicts=_verdicts(fit, check),
        ranking_figures=_ranking_figures(fit),
        data=markup.facts(fit.graph._summary_rows()),
        model=markup.facts(model_rows(fit)),
        parameters=_parameters(fit),
        diagnostics=markup.facts(fit.diagnose()._check_rows()),
        check=markup.facts(check._rows()),
        check_figures=_check_figures(check),
        **node_table(fit),
    )


def _verdicts(fit: Fit, check: PredictiveCheck) -> str:
    diagnosis = fit.diagnose()
    sampling = ["The chains agree, and hold enough independent draws for the results below."]
    if diagnosis.modes:
        sampling.append(
            f"The posterior has several modes: {dict(diagnosis._check_rows())['Modes']}."
        )
    if not diagnosis.ok:
        sampling = [*diagnosis.problems, diagnosis.advice]
    if check.ok:
        headline = "No misfit found in degrees or edge sizes."
        suitability = ["Networks simulated from the fit resemble this one in both."]
    else:
        headline = "The model does not reproduce this network."
        suitability = [
            *check.findings,
            "The intervals below assume the model; read them with care.",
        ]
    return markup.verdict(
        "sampling", "good" if diagnosis.ok else "bad", diagnosis._verdict, sampling
    ) + markup.verdict("suitability", "good" if check.ok else "doubtful", headline, suitability)


def _ranking_figures(fit: Fit) -> str:
    known = rank_kind(fit) == "known"
    degrees = (
        "The sorted degrees, and the degrees in the order of the given ranks."
        if known
        else "The sorted degrees, and the degree of whichever node holds each position in a draw."
    )
    return "".join(
        [
            figure(
                lambda ax: fit.plot_ranking(ax, top=_TOP_PLOTTED),
                "Highest ranks",
                "The ranks as given." if known else "A rank near 1 is deep in the core.",
            ),
            figure(fit.plot_degree_structure, "Degree structure", degrees),
            figure(
                fit.plot_matrix,
                "Edges in ranking order",
                "A core shows as a dense band along the top.",
            ),
        ]
    )


def _check_figures(check: PredictiveCheck) -> str:
    caption = f"Observed, and in {check.draws:,} networks simulated from the posterior."
    figures = figure(check.plot_degrees, "Sorted degrees", caption)
    if len(check.sizes) > 1:
        figures += figure(check.plot_sizes, "Edges of each size", caption)
    return figures


def _parameters(fit: Fit) -> str:
    summary = fit.summary()
    summary[["ess_bulk", "ess_tail"]] //= 1  # rounded down, as in the diagnostics
    rows = [
        [name, *(format(row[column], style) for column, (_, style) in _PARAMETER_COLUMNS.items())]
        for name, row in summary.iterrows()
    ]
    return markup.table(["Parameter", *(head for head, _ in _PARAMETER_COLUMNS.values())], rows)
