"""Largest cliques."""
