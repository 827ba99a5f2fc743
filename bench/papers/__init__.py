"""Each paper's experiment, rerun with its published method and printed beside its figures."""
