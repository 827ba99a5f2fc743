"""The public benchmark formats, one module each."""
