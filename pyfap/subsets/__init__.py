"""Subset interconnection: the cheapest graph in which each given subset is connected."""
