"""Networks that arrive as arrays, or as the objects of other libraries."""
