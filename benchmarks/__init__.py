"""Run one as `python -m benchmarks.NAME`. Each prints Markdown tables."""
