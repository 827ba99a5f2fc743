"""Spanning trees with bounds on their degrees."""
