"""How a fit was made, in words: one wording for notebooks, tables, files and the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cigam_bayes.errors import name_some

if TYPE_CHECKING:
    from cigam_bayes.data.hypergraph import Hypergraph
    from cigam_bayes.model.specification import Design
    from cigam_bayes.results.fit import Fit


def zeta_text(design: Design) -> str:
    """Which ζ was used."""
    if design.zeta is None:
        return "ζ learned for each size"
    if design.pools_sizes:
        return f"ζ fixed at {design.zeta[0]:g}"
    pairs = zip(design.sizes, design.zeta, strict=True)
    return "ζ fixed at " + ", ".join(f"{value:g} for size {size}" for size, value in pairs)


def model_text(design: Design) -> str:
    """The layers and ζ."""
    points = ", ".join(f"{point:g}" for point in design.breakpoints)
    layers = f"{design.n_layers} layers with breakpoints {points}"
    return f"{'one layer' if design.n_layers == 1 else layers}; {zeta_text(design)}"


def sampler_text(fit: Fit) -> str:
    """Which sampler ran, and on what."""
    return f"NUTS ({fit.engine} engine)" if fit.sampler == "nuts" else f"the {fit.sampler} sampler"


def rank_kind(fit: Fit) -> str:
    """Where the ranks come from: "known", "features" or "latent"."""
    if fit._ranks is not None:
        return "known"
    return "latent" if fit._features is None else "features"


def thinning_text(fit: Fit) -> str:
    """What was done to fit the rank draws in memory; empty if nothing was."""
    r = fit._draws.r
    if r is None or (r.dtype == np.float64 and fit.rank_thinning == 1):
        return ""
    steps = ["kept in single precision"] if r.dtype == np.float32 else []
    if fit.rank_thinning > 1:
        steps.append(f"thinned to 1 in {fit.rank_thinning} ({r.shape[1]:,} a chain)")
    return (
        f"Rank draws are {' and '.join(steps)} to fit rank_memory="
        f"{fit._settings.rank_memory:,} bytes. All draws of the other parameters are kept."
    )


def provenance(fit: Fit) -> dict[str, str | int]:
    """The facts that travel with every table and data set, in types that netCDF can hold."""
    return {
        "zeta": zeta_text(fit._design),
        "ranks": rank_kind(fit),
        "sampler": fit.sampler,
        "engine": fit.engine,
        "seed": fit.seed if fit.seed < 2**63 else str(fit.seed),
        "rank_thinning": fit.rank_thinning,
    }


def network_text(graph: Hypergraph) -> str:
    """The counts of nodes and edges, and the edges' sizes."""
    sizes = graph.size_counts.index
    span = f"{sizes[0]}" if len(sizes) == 1 else f"{sizes[0]} to {sizes[-1]}"
    return f"{graph.n_nodes:,} nodes, {graph.n_edges:,} edges of size {span}"


def model_rows(fit: Fit) -> dict[str, str]:
    """The model, its priors and the sampler's run."""
    settings, priors = fit._settings, fit.model.priors
    rows = {
        "Model": model_text(fit._design),
        "Ranks": rank_kind(fit),
        "Priors": f"λ ~ {priors.lam}, c ~ {priors.c}",
        "Sampler": (
            f"{sampler_text(fit)}; chains={settings.chains}, warmup={settings.warmup}, "
            f"draws={settings.draws}, seed={settings.seed}"
        ),
    }
    if fit._features is not None:
        rows["Ranks"] = f"from the features {name_some(fit._features.names)}"
        rows["Priors"] += f", weights ~ {priors.weights}"
    if thinning := thinning_text(fit):
        rows["Memory"] = thinning
    return rows


def overview_rows(fit: Fit) -> dict[str, str]:
    """The summary that a fit shows of itself."""
    rows = {"Network": network_text(fit.graph), **model_rows(fit)}
    estimates = fit.summary()
    n_layers = fit._design.n_layers
    c, log_c = estimates.iloc[:n_layers], estimates.iloc[n_layers : 2 * n_layers]
    shown = [*(c if c["upper"].max() < 1e6 else log_c).index, "lam"]
    rows["Median (90% interval)"] = "\n".join(
        f"{name} = {row['median']:.4g} ({row['lower']:.4g} to {row['upper']:.4g})"
        for name, row in estimates.loc[shown].iterrows()
    )
    rows["Highest ranks"] = ", ".join(repr(fit.graph.nodes[i]) for i in fit._core_first[:5])
    diagnosis = fit.diagnose()
    rows["Diagnostics"] = "\n".join([diagnosis._verdict, *diagnosis.problems])
    if diagnosis.ok and diagnosis.modes:
        rows["Modes"] = dict(diagnosis._check_rows())["Modes"]
    if not diagnosis.ok:
        rows["Advice"] = diagnosis.advice
    if fit.messages:
        more = [f"({len(fit.messages) - 3} more in .messages)"] if len(fit.messages) > 3 else []
        rows["Sampler's messages"] = "\n".join([*fit.messages[:3], *more])
    return rows
