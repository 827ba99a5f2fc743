"""The heaviest clique of a graph."""
