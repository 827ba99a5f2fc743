"""Prices changes to a solution by what they touch."""
