"""Bayesian core-periphery ranking for networks and hypergraphs.

>>> import cigam_bayes as cb
>>> fit = cb.rank(cb.examples.les_miserables())  # doctest: +SKIP
>>> fit.ranking()  # doctest: +SKIP
"""

import lazy_loader

__version__ = "0.3.0"

# The public names are listed in __init__.pyi, and each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
