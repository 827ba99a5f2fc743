"""auto beside the best tool that a user could install instead.

A runner takes a problem, a seed and a target, and prints "New solution: VALUE" at each one, which
is what toulbar2 prints anyway.
"""
