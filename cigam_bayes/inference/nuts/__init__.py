"""Stan's NUTS on the programs in stan/: their data, their starting points, and the run."""
