"""The CIGAM class, which joins the data, the model, inference and the results."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cigam_bayes.display import summary_html
from cigam_bayes.errors import InputError, InputWarning
from cigam_bayes.inference.draws import DEFAULT_RANK_MEMORY, Settings, settle_seed
from cigam_bayes.io.rank_files import align_ranks
from cigam_bayes.model import expectations, simulation
from cigam_bayes.model.likelihood import edge_term, rank_term
from cigam_bayes.model.scenario import checked_lam
from cigam_bayes.model.specification import PAPER_ZETA, Specification, checked_log_c, design_for
from cigam_bayes.model.sufficient import build_tables
from cigam_bayes.network.arguments import NetworkLike, RanksLike
from cigam_bayes.network.features import prepare_features
from cigam_bayes.network.hypergraph import as_hypergraph

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from cigam_bayes.network.arguments import PathLike
    from cigam_bayes.network.hypergraph import Hypergraph
    from cigam_bayes.results.estimate import Estimate
    from cigam_bayes.results.fit import Fit
    from cigam_bayes.results.predictive.misfit import PredictiveCheck


class CIGAM(Specification):
    """The core-periphery model of Papachristou and Kleinberg (KDD 2022).

    Each node has a rank r in [0, 1], high in the core, from a truncated exponential of rate `lam`.
    Each candidate edge exists with probability c[layer] ** (its highest r − zeta[its size]).

    breakpoints: rising and ending at 1, one for each layer. An edge lies in the first layer with
        1 − its lowest r ≤ the breakpoint.
    zeta: a number above 1 (the paper has 2), a mapping from size to number, "learn", or "auto":
        2 when all edges have one size, and learned otherwise.
    sizes: the sizes of candidate edges. By default those that occur when ζ is learned, and
        otherwise all from the smallest edge to the largest.
    priors: see `Priors`.

    Wherever `g` is taken, a NetworkX graph, an XGI hypergraph or a list of edges works too.
    Ranks are a mapping or Series by label.
    """

    def log_likelihood(
        self,
        g: NetworkLike,
        ranks: RanksLike,
        c: Any = None,
        lam: float | None = None,
        *,
        log_c: Any = None,
        zeta: Any = None,
    ) -> float:
        """The edge term, and with `lam` the rank term too.

        Give `log_c` in place of `c` past 1e308. `zeta` supplies the values that a fit would learn.

        >>> round(CIGAM().log_likelihood([("a", "b")], {"a": 1, "b": 0}, c=[2]), 4)
        -0.6931
        """
        graph = as_hypergraph(g)
        r, log_c = align_ranks(graph, ranks), checked_log_c(self.n_layers, c, log_c)
        model = self if zeta is None else replace(self, zeta=zeta)
        if model.zeta == "auto":
            if len(graph.size_counts) > 1:
                warnings.warn(
                    "A fit would learn zeta for these mixed edge sizes. With no values given, this "
                    "is the likelihood at the paper's zeta = 2. Pass zeta= to choose.",
                    InputWarning,
                    stacklevel=2,
                )
            model = replace(self, zeta=PAPER_ZETA)
        design = design_for(model, graph, allow_no_edges=True)
        if design.zeta is None:
            raise InputError(
                "This model learns zeta, so its likelihood needs values for it. "
                "Pass zeta= as a number or as a mapping from size to number."
            )
        value = edge_term(build_tables(graph, r, design), log_c, design.zeta)
        return value if lam is None else value + rank_term(r, checked_lam(lam))

    def sample(
        self,
        g: NetworkLike,
        ranks: RanksLike | None = None,
        chains: int = 4,
        warmup: int = 1000,
        draws: int = 1000,
        seed: int | None = None,
        sampler: str = "auto",
        engine: str = "auto",
        progress: bool = True,
        *,
        features: pd.DataFrame | None = None,
        impute: bool = False,
        executor: Any = None,
        target_accept: float = 0.8,
        max_treedepth: int = 10,
        rank_memory: int = DEFAULT_RANK_MEMORY,
    ) -> Fit:
        """Draw from the posterior. Ranks are latent unless `ranks` or `features` is given.

        seed: the same seed gives the same draws. With none, one is chosen and kept in `fit.seed`.
        sampler: "nuts", "order", or "auto", which decides by the layers and the data's size.
        engine: where NUTS runs: "cmdstan", "embedded", or "auto" for CmdStan if it is usable.
        features: a DataFrame by label, from which r = σ(wᵀx + b). `impute` fills its gaps.
        executor: a `concurrent.futures.Executor` or a Dask client, to run the chains on.
        target_accept, max_treedepth: Stan's adapt_delta and its limit on trajectories.
        rank_memory: bytes for the rank draws. Past it they are kept in single precision, and
            thinned.
        """
        from cigam_bayes.inference.dispatch import sample_posterior
        from cigam_bayes.results.fit import make_fit
        from cigam_bayes.results.posterior import Posterior

        settings = Settings(
            settle_seed(seed), chains, warmup, draws, target_accept, max_treedepth, rank_memory
        )
        if ranks is not None and features is not None:
            raise InputError("Give either ranks or features: features are there to make the ranks.")
        graph = as_hypergraph(g)
        design = design_for(self, graph)
        r = None if ranks is None else align_ranks(graph, ranks)
        table = None if features is None else prepare_features(graph, features, impute)
        made = sample_posterior(
            graph,
            design,
            settings,
            r=r,
            features=None if table is None else table.values,
            sampler=sampler,
            engine=engine,
            progress=progress,
            executor=executor,
        )
        return make_fit(Posterior(self, graph, design, settings, made, r, table))

    def optimize(
        self,
        g: NetworkLike,
        ranks: RanksLike | None = None,
        *,
        features: pd.DataFrame | None = None,
        method: str = "mle",
        impute: bool = False,
    ) -> Estimate:
        """The maximum-likelihood ("mle") or posterior-mode ("map") estimate.

        It needs `ranks` or `features`. Free ranks have no optimum, so they are sampled.
        """
        from cigam_bayes.fitting import optimize

        return optimize(self, g, ranks, features=features, method=method, impute=impute)

    def simulate(
        self,
        n: int | None = None,
        c: Any = None,
        lam: float | None = None,
        seed: int | np.random.Generator | None = None,
        *,
        ranks: RanksLike | Iterable[float] | None = None,
        log_c: Any = None,
        zeta: Any = None,
    ) -> tuple[Hypergraph, pd.Series]:
        """A hypergraph drawn exactly from the model, isolated nodes included, and its ranks.

        Nodes 0 to n − 1 get ranks drawn at the rate `lam`, unless `ranks` fixes them. The sizes
        are the model's, and pairs by default.
        """
        return simulation.simulate(
            self, n, c=c, log_c=log_c, lam=lam, ranks=ranks, zeta=zeta, seed=seed
        )

    def expected_edges(
        self, n: int | None = None, c: Any = None, lam: float | None = None, **given: Any
    ) -> pd.Series:
        """The mean number of edges of each size that `simulate` gives with the same arguments."""
        return expectations.expected_edges(self, n, c=c, lam=lam, **given)

    def expected_degrees(
        self, n: int | None = None, c: Any = None, lam: float | None = None, **given: Any
    ) -> pd.Series:
        """The mean degree under `simulate`: by label if `ranks` are given, else by rank."""
        return expectations.expected_degrees(self, n, c=c, lam=lam, **given)

    def prior_predictive_check(
        self, g: NetworkLike, ranks: RanksLike | None = None, **options: Any
    ) -> PredictiveCheck:
        """Set the network beside simulations from the priors; options as in a fit's check."""
        from cigam_bayes.results.predictive.replication import prior_predictive_check

        return prior_predictive_check(self, g, ranks, **options)

    def _repr_html_(self) -> str:
        zeta = {"auto": "2 for one edge size, learned for several", "learn": "learned"}
        rows = {
            "Breakpoints": ", ".join(f"{point:g}" for point in self.breakpoints),
            "ζ": zeta[self.zeta] if isinstance(self.zeta, str) else self.zeta,
            "Edge sizes": "from the data" if self.sizes is None else list(self.sizes),
            "Priors": f"λ ~ {self.priors.lam}, c ~ {self.priors.c}",
        }
        layers = "one layer" if self.n_layers == 1 else f"{self.n_layers} layers"
        return summary_html(f"CIGAM with {layers}", rows.items())


def load(path: PathLike) -> Fit:
    """The fit that `Fit.save` wrote, with this or any earlier release."""
    from cigam_bayes.results.fit import Fit
    from cigam_bayes.results.storage.netcdf import load_posterior

    return Fit(load_posterior(path, CIGAM))
