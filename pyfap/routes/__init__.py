"""Routes with a frequency and a polarisation, as in the ROADEF challenge of 2001."""
