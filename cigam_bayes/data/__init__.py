"""Hypergraphs, and the files and objects that they come from."""
