"""One file for each format, and the table that tells them apart."""
