"""Fitting rival models to the same folds of edges."""
