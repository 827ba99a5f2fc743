"""Errors, labels, numbers, records and results: plain data that runs nothing."""
