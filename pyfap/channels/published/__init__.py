"""The published methods for channels, each as its paper has it."""
