"""Rows and columns, from text, workbooks and DataFrames, before they mean anything."""
