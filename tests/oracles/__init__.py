"""Small random problems, each with the exact value of every valid solution. No code from pyfap
takes part in those values."""
