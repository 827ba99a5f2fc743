"""Partial constraint satisfaction: variables with domains, and penalties on values and pairs."""
