"""The hypergraph: its labels, clean-up, centralities, ranks and features. No files."""
