"""A fit's parameters other than the ranks: their names, draws and summary table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries.rhat_ess import convergence, ess_of_mean, sorted_quantile

# The axis that each variable has after chain and draw.
AXES = {
    "c": "layer",
    "c0": "layer",
    "log_c": "layer",
    "zeta": "size",
    "weight_level": "size",
    "weights": "feature",
    "r": "node",
}


def sampled_variables(fit: Posterior) -> dict[str, FloatArray]:
    """The draws of every parameter that was sampled, the ranks apart."""
    names = ["log_c", "lam", "gamma", "zeta", "weights", "intercept"]
    names += ["weight_slope", "weight_sd", "weight_level"]
    return {name: values for name in names if (values := getattr(fit.draws, name)) is not None}


def derived_variables(log_c: FloatArray) -> dict[str, FloatArray]:
    """c and c0 = c − 1, which are infinite where log c passes 709."""
    with np.errstate(over="ignore"):
        return {"c": np.exp(log_c), "c0": np.expm1(log_c)}


def axis_labels(fit: Posterior) -> dict[str, list]:
    """The labels along each axis but the nodes'. Layers count from 1, the innermost."""
    return {
        "layer": list(range(1, fit.design.n_layers + 1)),
        "size": fit.design.sizes.tolist(),
        "feature": [] if fit.features is None else list(fit.features.names),
    }


def side_by_side(fit: Posterior, variables: dict[str, FloatArray]) -> tuple[list[str], FloatArray]:
    """Names such as `log_c[1]`, and the variables as one (chain, draw, quantity) array."""
    labels = axis_labels(fit)
    names: list[str] = []
    for name in variables:
        names += [f"{name}[{label}]" for label in labels[AXES[name]]] if name in AXES else [name]
    return names, np.concatenate([np.atleast_3d(values) for values in variables.values()], axis=2)


def parameter_summary(fit: Posterior, tail: float) -> pd.DataFrame:
    """One row for c, and one for each parameter that was sampled, the ranks apart."""
    logs = summary_table(*side_by_side(fit, sampled_variables(fit)), tail)
    c = summary_table(*side_by_side(fit, {"c": derived_variables(fit.draws.log_c)["c"]}), tail)
    # Where c overflows, its quantiles and its convergence follow from log c.
    of_logs = logs.iloc[: len(c)].set_axis(c.index)
    with np.errstate(over="ignore"):
        c = c.fillna(np.exp(of_logs[["median", "lower", "upper"]]))
    c = c.fillna(of_logs[["ess_bulk", "ess_tail", "r_hat"]])
    return pd.concat([c, logs]).rename_axis("parameter")


def headline_parameters(fit: Posterior) -> list[str]:
    """The rows of the summary that an overview shows: log c in place of a c that is vast."""
    is_vast = np.quantile(fit.draws.log_c[..., -1], 0.95) >= np.log(1e6)
    layers = [f"{'log_c' if is_vast else 'c'}[{layer}]" for layer in axis_labels(fit)["layer"]]
    return layers + [
        name for name in ("lam", "gamma", "weight_slope") if name in sampled_variables(fit)
    ]


def summary_table(names: Sequence[object], draws: FloatArray, tail: float) -> pd.DataFrame:
    """Estimates and convergence measures of (chain, draw, quantity) draws."""
    rising = np.sort(draws.reshape(-1, draws.shape[2]).T)
    checks = convergence(draws)
    with np.errstate(over="ignore", invalid="ignore"):
        # In units of the largest draw, as the square of a large c would overflow.
        unit = np.ldexp(0.5, np.frexp(np.abs(rising).max(axis=1))[1])
        scaled = rising / unit[:, None]
        sd = unit * scaled.std(axis=1, ddof=1) if rising.shape[1] > 1 else np.nan
        columns = {
            "mean": unit * scaled.mean(axis=1),
            "sd": sd,
            "median": sorted_quantile(rising, 0.5),
            "lower": sorted_quantile(rising, tail),
            "upper": sorted_quantile(rising, 1 - tail),
            "mcse_mean": sd / np.sqrt(ess_of_mean(draws / unit)),
        }
    columns |= {"ess_bulk": checks.ess_bulk, "ess_tail": checks.ess_tail, "r_hat": checks.r_hat}
    return pd.DataFrame(columns, index=pd.Index(list(names), tupleize_cols=False))
