"""Cells under named rules: what a planning project comes to once its tables are read."""
