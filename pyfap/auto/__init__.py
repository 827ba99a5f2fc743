"""The default method: for each shape of problem, one table of the searches that run."""
