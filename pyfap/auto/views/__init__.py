"""Other models of a problem, and the ways between their solutions and bounds and its own."""
