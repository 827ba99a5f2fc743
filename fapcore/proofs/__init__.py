"""Exact searches and lower bounds."""
