"""The posterior of one model on one network, and everything that can be asked of it."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import pandas as pd

from cigam_bayes import errors
from cigam_bayes.aliases import Seed
from cigam_bayes.errors import DiagnosticWarning, InputError, warn
from cigam_bayes.inference.engines.source import declared
from cigam_bayes.models.family import Model
from cigam_bayes.network.arguments import PathLike, RanksLike
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.answers.arrangements import answers_of
from cigam_bayes.results.answers.separate import Answers
from cigam_bayes.results.description import UNEDITED
from cigam_bayes.results.diagnostics.diagnosis import Diagnosis, diagnose
from cigam_bayes.results.export import annotated
from cigam_bayes.results.fit_view import FitView, Ranked
from cigam_bayes.results.nodes import by_node
from cigam_bayes.results.nodes.changes import RankChanges, position_changes
from cigam_bayes.results.nodes.dominating_set import PosteriorCore, posterior_core
from cigam_bayes.results.overview import overview_rows
from cigam_bayes.results.parameters import parameter_summary
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.predictive import replication
from cigam_bayes.results.predictive.edge_prediction import edge_probabilities
from cigam_bayes.results.predictive.misfit import PredictiveCheck
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, tail_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cigam_bayes.results.validation.verdict import CoreCheck


@dataclass(frozen=True, repr=False)
class Fit(Ranked):
    """Posterior draws of `model` on `graph`, from `rank`, `CIGAM.sample` or `load`.

    A rank lies in [0, 1] and is high in the core. A position counts from 1, the highest rank.
    """

    _posterior: Posterior

    @property
    def model(self) -> Model:
        return self._posterior.model

    @property
    def graph(self) -> Hypergraph:
        return self._posterior.graph

    @property
    def seed(self) -> int:
        """The seed that gives these draws again."""
        return self._posterior.settings.seed

    @property
    def sampler(self) -> str:
        """Which sampler ran: "nuts", "order" or "hmc"."""
        return self._posterior.draws.sampler

    @property
    def engine(self) -> str:
        """What it ran on: "cmdstan", "embedded" or "numba"."""
        return self._posterior.draws.engine

    @property
    def messages(self) -> tuple[str, ...]:
        """What the engine said while it ran."""
        return self._posterior.draws.messages

    @property
    def stan_code(self) -> str | None:
        """The edited program that ran, or None if the fit was made without `stan_file`."""
        return self._posterior.draws.stan_code or None

    @property
    def rank_thinning(self) -> int:
        """One rank draw in this many was kept. Above 1 only where `rank_memory` demanded it."""
        return self._posterior.draws.rank_thinning

    @cached_property
    def views(self) -> Mapping[Hashable, FitView]:
        """Each of the model's rank vectors, in order. A view ranks, splits and plots as a fit does.

        A model with one rank a node has the one view "all".
        """
        views = {name: FitView(self._answers.of_view(name)) for name in self._posterior.views}
        return MappingProxyType(views)

    @cached_property
    def idata(self) -> Any:
        """The draws as ArviZ takes them, labelled by node, layer and size.

        Unless the network is large it has each draw's log prior and total log likelihood, for
        power-scaling. For `az.plot_ppc_dist`, `az.loo` and `az.compare`, use `to_arviz()`.
        """
        from cigam_bayes.results.storage.inference_data import inference_data

        return inference_data(self._posterior)

    def to_arviz(
        self,
        *,
        predictive: bool = True,
        log_likelihood: bool | str = True,
        weights: bool | None = None,
        budget: float = 5e7,
        seed: Seed = None,
    ) -> Any:
        """`idata` with the groups that `az.plot_ppc_dist`, `az.loo` and `az.compare` need.

        `predictive` adds the observed degrees and those of a network simulated at each draw.
        `log_likelihood` adds a term for every candidate edge, present or absent. All groups are
        thinned alike to keep within `budget` values; if under 400 draws would be left for LOO, it
        is refused, and `cb.compare` is the way. The terms cover presence alone. For a weighted
        fit, `weights=True` adds the density of each log weight: compare that only with its like.
        `log_likelihood="total"` gives each draw's total instead, for power-scaling at any size.
        A program whose likelihood was edited must declare those terms itself, as `log_lik`.
        """
        from cigam_bayes.results.storage.arviz_groups import to_arviz

        if predictive or log_likelihood is True:
            self._warn_if_edited()
        return to_arviz(self._posterior, predictive, log_likelihood, weights, budget, seed)

    def groups(self) -> pd.DataFrame:
        """Of a fit with groups: each node's main `group`, and `p_group`, the chance that it is.

        `share_1`, `share_2` and so on are the parts of the node's edges that each group accounts
        for. The largest names its main group. Groups are numbered as `views` are, by falling share
        of all edges, and the rows are in the order of `ranking()`. A node in no edge has even
        shares, and a `p_group` that says no more than chance.
        """
        return self._answers.group_table()

    def group_scores(self) -> pd.DataFrame:
        """What `groups="auto"` chose from: a row for each number of groups that it tried.

        `heldout` is the nats an edge by which hidden edges are predicted better than by a uniform
        guess. `gain` and `gain_se` set that against the last number that `predicts_better`.
        `r_hat` is the highest of any rank in short chains, where those were run.
        """
        if (scores := self._posterior.family.group_scores()) is None:
            raise InputError('Only a fit from cb.rank(g, groups="auto") has such scores.')
        return scores.copy()

    def predict(
        self, features: pd.DataFrame, *, impute: bool = False, prob: float = DEFAULT_PROB
    ) -> pd.DataFrame:
        """The ranks of any nodes from their features, for a fit made with `features=`."""
        if "r" in declared(self.stan_code or "") and self._posterior.family.features is not None:
            raise errors.InputError(
                "The edited program makes its own ranks from the features, so new nodes cannot be "
                "ranked here. Apply its formula to the coefficients in fit.idata."
            )
        return by_node.predicted_ranks(self._posterior, features, impute, tail_of(prob))

    def summary(self, *, prob: float = DEFAULT_PROB) -> pd.DataFrame:
        """Estimates, central intervals and convergence of every parameter but the ranks."""
        table = parameter_summary(self._posterior, tail_of(prob))
        table.attrs.update(self._posterior.provenance, prob=prob)
        return table

    def diagnose(self) -> Diagnosis:
        """Whether the draws can be trusted (`.ok`), and what to do if not (`.advice`)."""
        return self._diagnosis

    def predictive_check(
        self,
        *,
        draws: int | None = None,
        prob: float = DEFAULT_PROB,
        seed: Seed = None,
        progress: bool = False,
    ) -> PredictiveCheck:
        """Whether networks simulated from the posterior look like this one."""
        self._warn_if_edited()
        return replication.predictive_check(
            self._posterior, draws=draws, prob=prob, seed=seed, progress=progress
        )

    def check_core(
        self,
        *,
        ranks: RanksLike | None = None,
        folds: int = 5,
        seed: int | None = None,
        chains: int | None = None,
        warmup: int | None = None,
        draws: int | None = None,
        progress: bool = True,
        executor: Any = None,
    ) -> CoreCheck:
        """`check_core`, with this fit's model, weights and kind of ranks.

        It fits the model again `folds` times with some edges hidden, by default with this fit's
        seed and length of chains. `ranks="degree"` is quicker than latent ranks, and less keen.
        """
        from cigam_bayes.results.validation.fit_check import check_fit

        self._warn_if_edited()
        return check_fit(
            self._posterior,
            ranks=ranks,
            folds=folds,
            seed=seed,
            lengths={"chains": chains, "warmup": warmup, "draws": draws},
            progress=progress,
            executor=executor,
        )

    def simulate(self, n: int | None = None, *, seed: Seed = None) -> tuple[Hypergraph, pd.Series]:
        """A network and its ranks from one posterior draw: on these nodes, or on `n` new ones."""
        self._warn_if_edited()
        return replication.simulate_posterior(self._posterior, n, seed=seed)

    def edge_probabilities(self, edges: Any, *, prob: float = DEFAULT_PROB) -> pd.DataFrame:
        """The posterior probability of each candidate edge, with its central interval."""
        self._warn_if_edited()
        return edge_probabilities(self._posterior, edges, prob=prob)

    def core(self, *, coverage: float = 1.0, draws: int = 1000) -> PosteriorCore:
        """The paper's dominating set: the top-ranked nodes that it takes to touch every other.

        One remote node can make that most of the network, and one hub can make it tiny. For the
        densely tied group that is usually meant by a core, use `split()`.
        """
        return posterior_core(self._posterior, self._answers.view, coverage=coverage, draws=draws)

    def plot_roles(self, ax: Axes | None = None, *, names: int | None = None) -> Axes:
        """Of a directed fit: each node's sending rank against its receiving rank, with intervals.

        Colour says which cores a node is in. `names` is how many of the highest to name.
        """
        return self._answers.plot_roles(ax, names)

    def plot_weights(self, ax: Axes | None = None) -> Axes:
        """Of a weighted fit: each edge's weight against its score, with the fitted line."""
        from cigam_bayes.results.plots.weight_plot import plot_weights

        return plot_weights(self._posterior, ax)

    def to_networkx(self, *, bipartite: bool | None = None) -> Any:
        """The network as a NetworkX graph, with the columns of `ranking()` on each node.

        With edges of three or more it is the bipartite graph of nodes (`bipartite=0`) and edges.
        """
        return annotated.to_networkx(self._posterior, bipartite)

    def export(self, path: PathLike) -> None:
        """Write the network and its results for another program. Never half-written.

        The name ends in .gexf (Gephi), .graphml (Cytoscape), .xlsx (Excel) or .csv (nodes only).
        """
        from cigam_bayes.results.export.by_suffix import export

        export(self._posterior, path, self._rows)

    def save(self, path: PathLike) -> None:
        """Write the whole fit to one netCDF file, which `load` reads. Never half-written."""
        from cigam_bayes.results.storage.netcdf import save_posterior

        save_posterior(self._posterior, self._diagnosis._warning, path)

    def report(self, path: PathLike, *, title: str | None = None) -> None:
        """Write one HTML page that works offline: data, model, diagnostics, plots, ranking."""
        from cigam_bayes.results.report.page import write_report

        write_report(self._posterior, self._diagnosis, path, title)

    def _warn_if_edited(self) -> None:
        if self.stan_code:
            errors.warn(f"This fit ran an edited Stan program. {UNEDITED}")

    @property
    def _answers(self) -> Answers:
        return answers_of(self._posterior)

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self._posterior)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._posterior,)  # without the cached results

    _title = "CIGAM fit"

    def _rows(self) -> dict[str, str]:
        return overview_rows(self._posterior, self._diagnosis)


def rank_changes(
    before: Fit | FitView, after: Fit | FitView, *, prob: float = DEFAULT_PROB
) -> RankChanges:
    """Who rose and who fell between two fits, such as those of two years; a DataFrame by label.

    Each shared node has its `change` of position (positive towards the core), that change's
    interval, and `p_risen`. `.only_before` and `.only_after` name the others, which are the last
    rows, and `.plot_changes()` draws the surest moves. `p_entered` and `p_left` are the chances of
    a move into and out of the core. Two of the fits' `views` can be compared in the same way.
    """
    for name, fit in (("before", before), ("after", after)):
        if not isinstance(fit, Fit | FitView):
            raise InputError(
                f"{name} must be a fit, not a {type(fit).__name__}. Fit each network with "
                "cb.rank(g), or open a saved fit with cb.load(path)."
            )
        if isinstance(fit, Fit) and (warning := fit.diagnose()._warning):
            warnings.warn(f"The fit {name}: {warning}", DiagnosticWarning, stacklevel=2)
    views = before._answers.view, after._answers.view
    changes = position_changes(*views, (before.split(), after.split()), prob)
    families = [fit._posterior.family for fit in (before, after) if isinstance(fit, Fit)]
    kinds = [f"{family.model_text()}; {family.rank_kind} ranks" for family in families]
    if len(set(kinds)) > 1:
        warn(
            f"The fits are of different models ({kinds[0]}, and then {kinds[1]}), so a change of "
            "position may come from the model and not the network."
        )
    return changes


def make_fit(posterior: Posterior, *, warn: bool = True) -> Fit:
    """Wrap a sampler's draws, and warn if they fail. Without `warn`, the caller must diagnose."""
    fit = Fit(posterior)
    if warn and (warning := fit.diagnose()._warning):
        errors.warn(warning, DiagnosticWarning)
    return fit
