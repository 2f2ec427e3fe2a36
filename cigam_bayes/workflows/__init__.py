"""What fits many models, each beside its result."""
