"""Cells, separations and interference."""
