"""What `check_core` found, and its verdict in words."""

import textwrap
from dataclasses import dataclass

import pandas as pd

from cigam_bayes.display import one_line_rows, summary_html, summary_text

OVER_UNIFORM = "CIGAM over uniform"
OVER_DEGREES = "CIGAM over degrees"
DEGREES_OVER_UNIFORM = "degrees over uniform"
# A gain counts when it passes this many standard errors.
MARGIN = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class CoreCheck:
    """Whether a network has a core, judged on held-out edges. Print it to read all.

    `evidence` has the `gain` of one model over another, in nats for each hidden edge, its `se`,
    and whether it is `significant`: above two standard errors.
    """

    evidence: pd.DataFrame
    hollow: bool  # the top-ranked nodes avoid one another, as one side of a two-mode network does
    problems: tuple[str, ...]  # the failed checks of each fit
    notes: tuple[str, ...]
    seed: int

    @property
    def beats_uniform(self) -> bool:
        """Whether CIGAM predicts hidden edges better than a uniform guess."""
        return bool(self.evidence.loc[OVER_UNIFORM, "significant"])

    @property
    def beats_degrees(self) -> bool:
        """Whether CIGAM predicts hidden edges better than the product of degrees."""
        return bool(self.evidence.loc[OVER_DEGREES, "significant"])

    @property
    def has_core(self) -> bool:
        """Whether CIGAM beats uniform edges, with top nodes that do not avoid one another."""
        return self.beats_uniform and not self.hollow

    def __bool__(self) -> bool:
        return self.has_core

    @property
    def verdict(self) -> str:
        """The finding, and what it means for a ranking."""
        caution = " Some fits failed their checks, so repeat this before you rely on it."
        return self._finding + caution * bool(self.problems)

    @property
    def _finding(self) -> str:
        if not self.beats_uniform:
            finding = (
                "CIGAM predicts hidden edges no better than a uniform guess, so do not report its "
                "ranking."
            )
            if self.evidence.loc[DEGREES_OVER_UNIFORM, "significant"]:
                finding += " Degrees do predict them: nodes differ, but not as CIGAM describes."
            return finding
        if self.hollow:
            return (
                "CIGAM beats a uniform guess, but the nodes that it ranks first avoid one another, "
                "as one side of a two-mode network does. They may be hubs; they are not a core."
            )
        found = "CIGAM predicts hidden edges better than a uniform guess"
        if self.beats_degrees:
            return f"{found}, and better than degrees alone."
        gain, se = self.evidence.loc[OVER_DEGREES, ["gain", "se"]]
        standing = "better still" if gain < -MARGIN * se else "about as well"
        return (
            f"{found}. Degrees alone predict them {standing}, so this is no evidence of "
            "structure beyond the degrees."
        )

    @property
    def _title(self) -> str:
        return "There is a core." if self.has_core else "No core was found."

    def _rows(self) -> list[tuple[str, str]]:
        gains = [
            f"{name}: {gain:+.3f} ± {se:.3f}" + (" (significant)" if significant else "")
            for name, gain, se, significant in self.evidence.itertuples()
        ]
        rows = {
            "Verdict": self.verdict,
            "Nats per edge": "\n".join(gains),
            "Problems": "\n".join(self.problems),
            "Notes": "\n".join(self.notes),
        }
        return one_line_rows((name, text) for name, text in rows.items() if text)

    def __repr__(self) -> str:
        rows = [(name, textwrap.fill(text, 82)) for name, text in self._rows()]
        return summary_text(self._title, rows)

    def _repr_html_(self) -> str:
        return summary_html(self._title, self._rows())
