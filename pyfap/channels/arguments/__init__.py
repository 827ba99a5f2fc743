"""Reads and judges the arguments of a channel problem."""
