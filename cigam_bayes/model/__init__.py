"""The maths of CIGAM: pure NumPy, no input or output."""
