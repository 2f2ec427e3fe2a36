"""The choice of layers: the elbow of the degree curve, and the search over breakpoints."""
