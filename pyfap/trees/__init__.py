"""Spanning trees with lower and upper bounds on the degrees."""
