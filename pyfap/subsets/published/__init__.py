"""The published methods for subsets, each as its paper has it."""
