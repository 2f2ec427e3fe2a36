"""Putting the report together. Every text that reaches the page goes through `markup`."""

import base64
import hashlib
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from string import Template

from cigam_bayes.io.replacing import replacing
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.answers.arrangements import answers_of
from cigam_bayes.results.description import model_rows, network_text
from cigam_bayes.results.diagnostics.diagnosis import Diagnosis
from cigam_bayes.results.findings import QUESTIONS, Findings, findings, usual_check
from cigam_bayes.results.parameters import parameter_summary
from cigam_bayes.results.plots.network_plot import SIZE
from cigam_bayes.results.plots.weight_plot import plot_weights
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.predictive.misfit import PredictiveCheck
from cigam_bayes.results.report import markup
from cigam_bayes.results.report.core_section import core_answers
from cigam_bayes.results.report.figures import figure
from cigam_bayes.results.report.ranking_section import node_table
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of

_PHONE_SIZE = (4.3, 5.3)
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


def write_report(fit: Posterior, diagnosis: Diagnosis, path: PathLike, title: str | None) -> None:
    """Write the page. A path that cannot be written is refused before the work is done."""
    with replacing(path) as temporary:
        page = _page(fit, diagnosis, _title(fit.graph) if title is None else title)
        temporary.write_text(page, encoding="utf-8", newline="\n")


def _page(fit: Posterior, diagnosis: Diagnosis, title: str) -> str:
    template, style, script = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "page.css", "table.js")
    )
    check, answers = usual_check(fit), answers_of(fit)
    together = answers.report_rows()
    return Template(template).substitute(
        title=markup.text(title),
        subtitle=markup.text(f"Core and periphery: {network_text(fit.graph)}"),
        version=markup.text(version("cigam-bayes")),
        style=style,
        script=script,
        # The page's policy lets this one script run, and lets nothing be fetched.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        verdicts=_verdicts(findings(fit, diagnosis)),
        network_figure="".join(
            figure(plot, "The network", "", SIZE, _PHONE_SIZE) for plot in answers.opening_plots()
        ),
        core=core_answers(answers.shown) + (markup.facts(together) if together else ""),
        ranking_figures="".join(figure(*one) for one in answers.figures()),
        data=markup.facts(fit.graph._summary_rows()),
        explanation=markup.text(fit.family.explanation),
        model=markup.facts(model_rows(fit)),
        parameters=_parameters(fit),
        diagnostics=markup.facts(diagnosis._rows()),
        check=markup.facts(check._rows()),
        check_figures=_check_figures(fit, check),
        **node_table(answers),
    )


def _title(graph: Hypergraph) -> str:
    kind = "directed " if graph.directed else "two-mode " if graph.two_mode else ""
    noun = "hypergraph" if graph.edge_sizes.max() > 2 else "network"
    return f"A {kind}{noun} of {graph.n_nodes:,} nodes"


def _verdicts(found: Findings) -> str:
    return "".join(map(markup.verdict, found._fields, QUESTIONS, found, strict=True))


def _check_figures(fit: Posterior, check: PredictiveCheck) -> str:
    caption = f"Observed, and in {check.draws:,} networks simulated from the posterior."
    figures = [figure(plot, title, caption) for title, plot in check._plots()]
    if fit.model.weighted:
        meaning = "The steeper the rise, the more the weights tell of the ranks."
        figures.append(figure(partial(plot_weights, fit), "Weight against score", meaning))
    return "".join(figures)


def _parameters(fit: Posterior) -> str:
    summary = parameter_summary(fit, tail_of(DEFAULT_PROB))
    summary[["ess_bulk", "ess_tail"]] //= 1  # rounded down, as in the diagnostics
    rows = [
        [name, *(format(row[column], style) for column, (_, style) in _PARAMETER_COLUMNS.items())]
        for name, row in summary.iterrows()
    ]
    return markup.table(["Parameter", *(head for head, _ in _PARAMETER_COLUMNS.values())], rows)
