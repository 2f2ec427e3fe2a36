"""One page for all the periods. Every text that reaches it goes through `markup`."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from string import Template

import pandas as pd

from cigam_bayes.display import Rows
from cigam_bayes.errors import InputError
from cigam_bayes.results.findings import QUESTIONS, Findings
from cigam_bayes.results.nodes.changes import position_changes
from cigam_bayes.results.periods import plots
from cigam_bayes.results.periods.moves import SURE
from cigam_bayes.results.periods.panel import Panel
from cigam_bayes.results.periods.summary import INDEPENDENCE, chance_text, panel_rows
from cigam_bayes.results.report import markup
from cigam_bayes.results.report.figures import figure
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB

_MOST_MOVES, _TOP_CHANGES = 200, 20
_PHONE_WIDTH = 4.6  # inches


def page(
    title: str,
    about: Rows,
    panels: Sequence[Panel],
    status: pd.DataFrame,
    findings: Mapping[Hashable, Findings],
) -> str:
    """The report as HTML. `status` has a row for every period, and `findings` those with a fit."""
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    style = files("cigam_bayes.results.report").joinpath("page.css").read_text(encoding="utf-8")
    names = [f"{panel.title}: " if panel.title else "" for panel in panels]
    links = "".join(
        f'<a href="#ranking-{number}">{markup.text(panel.title or "The core")}</a>'
        for number, panel in enumerate(panels)
    )
    return Template(template).substitute(
        title=markup.text(title),
        style=style,
        links=links,
        about=markup.facts(about),
        independence=markup.text(INDEPENDENCE),
        rankings="".join(map(_section, range(len(panels)), names, panels, strict=True)),
        findings=_findings(status, findings),
        version=markup.text(version("cigam-bayes")),
    )


def _section(number: int, name: str, panel: Panel) -> str:
    def picture(plot: partial, size: tuple[float, float], title: str, caption: str) -> str:
        return figure(plot, title, caption, size, (_PHONE_WIDTH, size[1]))

    pictures = [
        picture(
            partial(
                plots.plot_positions, panel, top=plots.TOP_POSITIONS, nodes=None, prob=DEFAULT_PROB
            ),
            plots.POSITIONS_SIZE,
            "Positions",
            "The nodes that came highest, and the highest that moved. Position 1 is the top.",
        ),
        picture(
            partial(plots.plot_membership, panel, top=plots.TOP_MEMBERS),
            plots.membership_size(panel),
            "Membership",
            f"A triangle marks a node that is now {SURE:.0%} sure to be on the other side.",
        ),
        picture(
            partial(plots.plot_core_size, panel, prob=DEFAULT_PROB),
            plots.CORE_SIZE,
            "Size",
            "The nodes that are more likely in the core than out.",
        ),
        _first_to_last(panel),
    ]
    return (
        f'<section id="ranking-{number}"><h2>{markup.text(name)}Who entered the core, and who left?'
        f'</h2>{markup.facts(panel_rows(panel))}<div class="figures two">{"".join(pictures)}</div>'
        f"{_moves(panel)}</section>"
    )


def _first_to_last(panel: Panel) -> str:
    first, last = min(panel.rankings), max(panel.rankings)
    if first == last:
        return ""
    views = panel.rankings[first].view, panel.rankings[last].view
    try:
        changes = position_changes(*views, (panel.splits[first], panel.splits[last]))
    except InputError as refusal:
        return f"<p>{markup.text(refusal)}</p>"
    title = f"From {panel.periods[first]} to {panel.periods[last]}"
    plot = partial(changes.plot_changes, top=_TOP_CHANGES)
    caption = "Changes of position among the nodes of both periods."
    return figure(plot, title, caption, plots.POSITIONS_SIZE, (_PHONE_WIDTH, 5.0))


def _moves(panel: Panel) -> str:
    """The moves in full, where the summary may have named only the first."""
    moves = panel.moves(SURE)
    if moves.empty:
        return ""
    shown = moves.head(_MOST_MOVES).assign(chance=lambda rows: rows["chance"].map(chance_text))
    rows = shown[["move", "since", "period", "chance", "note"]].itertuples()
    table = markup.table(["Node", "Move", "After", "By", "Chance", "Note"], rows)
    count = f"The first {len(shown)} of {len(moves):,}" if len(shown) < len(moves) else "All the"
    return f'<details><summary>{count} moves</summary><div class="wide">{table}</div></details>'


def _findings(status: pd.DataFrame, findings: Mapping[Hashable, Findings]) -> str:
    parts = []
    for number, (period, row) in enumerate(status.iterrows()):
        if period in findings:
            found = findings[period]
            names = [f"{name}-{number}" for name in found._fields]
            size = f"{row['nodes']:,} nodes, {row['edges']:,} edges"
            boxes = "".join(map(markup.verdict, names, QUESTIONS, found, strict=True))
            boxes += f'<p class="guide">{markup.prose(row["note"])}</p>' if row["note"] else ""
        else:
            size = "not fitted"
            boxes = f'<p class="verdict bad">{markup.prose(row["note"])}</p>'
        parts.append(
            f'<h3>{markup.text(period)} <small>{size}</small></h3><div class="period">{boxes}</div>'
        )
    return "".join(parts)
