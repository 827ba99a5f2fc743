"""A first project from a planner's own files: what `pyfap init` recognises and writes."""
