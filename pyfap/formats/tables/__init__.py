"""What tables mean: from sheets to problems and solutions, and back."""
