"""The network with its results, for other programs."""
