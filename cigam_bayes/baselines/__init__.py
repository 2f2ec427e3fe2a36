"""The models that CIGAM is compared with. Each has `fit(g)`, whose result has `scores` by label."""

from cigam_bayes.baselines.baseline import BaselineFit, Likelihood
from cigam_bayes.baselines.hypernsm import HyperNSM, LogisticTH
from cigam_bayes.baselines.logistic_cp import LogisticCP
from cigam_bayes.baselines.yardsticks import DegreeProduct, Uniform

__all__ = [
    "BaselineFit",
    "DegreeProduct",
    "HyperNSM",
    "Likelihood",
    "LogisticCP",
    "LogisticTH",
    "Uniform",
]
