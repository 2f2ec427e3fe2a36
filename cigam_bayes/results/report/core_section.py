"""The report's answer to who is in the core."""

from collections.abc import Container, Mapping

from cigam_bayes.display import distinct_texts, label_text
from cigam_bayes.results.core_finding import has_core
from cigam_bayes.results.partition.core_split import core_split, cuts
from cigam_bayes.results.report import markup
from cigam_bayes.results.screening.quick_test import core_test
from cigam_bayes.results.view import View

_MOST_MEMBERS = 40
_SURE = 0.95
_OWN_ROWS = "Core", "Certainty"  # which two views can share only by chance


def names_core(view: View) -> bool:
    """Whether there is a core, with a border clear enough to say who is inside it."""
    return core_test(view).has_core and not cuts(view).doubt


def core_answers(views: Mapping[str, View]) -> str:
    """Each view's core, under its title if it has one. What holds for all is said once."""
    common: dict[str, str] = {}
    if len(views) > 1 and all(map(names_core, views.values())):
        first, *others = map(_figures, views.values())
        common = {
            name: text
            for name, text in first.items()
            if name not in _OWN_ROWS and all(other.get(name) == text for other in others)
        }
    parts = [
        (f"<h3>{markup.text(title)}</h3>" if title else "") + core_answer(view, common)
        for title, view in views.items()
    ]
    if common:
        parts.append(f"<h3>For {'both' if len(views) == 2 else 'all'}</h3>{markup.facts(common)}")
    return "".join(parts)


def core_answer(view: View, left_out: Container[str] = ()) -> str:
    """The members by name and the split's figures, or why there are none."""
    if not core_test(view).has_core:
        return "<p>No node is named, because no core was found.</p>"
    split = core_split(view)
    if not split.clear:
        reason = "the core has no clear border" if has_core(view) else "there is no single core"
        return f"<p>No node is named, as {reason}. {markup.text(split.doubt)}</p>"

    shown = split.membership[split.membership > 0.5].iloc[:_MOST_MEMBERS]
    items = [
        f"<li>{markup.text(name)}</li>"
        if chance >= _SURE
        else f'<li class="unsure">{markup.text(name)} <small>{chance:.0%}</small></li>'
        for name, chance in zip(
            distinct_texts(shown.index.tolist(), label_text), shown, strict=True
        )
    ]
    if more := split.size - len(shown):
        items.append(f'<li class="more"><a href="#ranking">and {more:,} more</a></li>')
    rows = {name: text for name, text in _figures(view).items() if name not in left_out}
    guide = '<p class="guide">A percentage is the chance of membership, where it is under 95%.</p>'
    guide *= bool((shown < _SURE).any())
    return f'<ul class="members">{"".join(items)}</ul>{guide}{markup.facts(rows)}'


def _figures(view: View) -> dict[str, str]:
    return {
        name: text.removesuffix("; see .membership")
        for name, text in core_split(view)._rows().items()
        if name != "Members"
    }
