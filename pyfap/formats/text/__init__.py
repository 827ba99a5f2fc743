"""From a path to text and the numbers in it, and back."""
