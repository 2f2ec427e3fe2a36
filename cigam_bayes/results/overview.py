"""The summary that a fit shows of itself."""

from cigam_bayes.results.description import model_rows, network_text
from cigam_bayes.results.diagnostics.diagnosis import Diagnosis
from cigam_bayes.results.parameters import parameter_summary
from cigam_bayes.results.posterior import Posterior


def overview_rows(fit: Posterior, diagnosis: Diagnosis) -> dict[str, str]:
    rows = {"Network": network_text(fit.graph), **model_rows(fit)}
    estimates = parameter_summary(fit, 0.05)
    n_layers = fit.design.n_layers
    c, log_c = estimates.iloc[:n_layers], estimates.iloc[n_layers : 2 * n_layers]
    shown = [*(c if c["upper"].max() < 1e6 else log_c).index, "lam"]
    rows["Median (90% interval)"] = "\n".join(
        f"{name} = {row['median']:.4g} ({row['lower']:.4g} to {row['upper']:.4g})"
        for name, row in estimates.loc[shown].iterrows()
    )
    rows["Highest ranks"] = ", ".join(repr(fit.graph.nodes[i]) for i in fit.core_first[:5])
    rows["Diagnostics"] = "\n".join([diagnosis._title, *diagnosis.problems])
    if diagnosis.ok and diagnosis.modes:
        rows["Modes"] = dict(diagnosis._check_rows())["Modes"]
    if not diagnosis.ok:
        rows["Advice"] = diagnosis.advice
    if fit.draws.messages:
        more = (
            [f"({len(fit.draws.messages) - 3} more in .messages)"]
            if len(fit.draws.messages) > 3
            else []
        )
        rows["Sampler's messages"] = "\n".join([*fit.draws.messages[:3], *more])
    return rows
