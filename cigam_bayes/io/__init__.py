"""Reading and writing: bytes → text → table → layout → Hypergraph."""
