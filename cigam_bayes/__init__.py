"""Bayesian core-periphery ranking for networks and hypergraphs."""

from cigam_bayes import examples
from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.data.ranks import scale_ranks
from cigam_bayes.errors import DiagnosticWarning, EngineError, InputError, InputWarning
from cigam_bayes.model.priors import Exponential, Flat, Gamma, Normal, Pareto, Priors

__version__ = "0.1.0"

__all__ = [
    "DiagnosticWarning",
    "EngineError",
    "Exponential",
    "Flat",
    "Gamma",
    "Hypergraph",
    "InputError",
    "InputWarning",
    "Normal",
    "Pareto",
    "Priors",
    "examples",
    "scale_ranks",
]
