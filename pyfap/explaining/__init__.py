"""Says in the user's words why a run found no solution, and what would help."""
