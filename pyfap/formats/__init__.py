"""Reads and writes problems and solutions: one module a format, over one text decoder."""
