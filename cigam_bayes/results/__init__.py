"""What a user gets back: fits, rankings, diagnostics, plots and files."""
