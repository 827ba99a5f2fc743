"""The published genetic algorithms that run on the kernels' common population."""
