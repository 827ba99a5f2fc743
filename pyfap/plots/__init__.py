"""Pictures of solutions and runs. Matplotlib is imported on first use."""
