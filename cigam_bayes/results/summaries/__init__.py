"""Statistics of plain arrays of draws."""
