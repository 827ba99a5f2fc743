"""Lower bounds for problems of penalties."""
