"""The tables that a project names: where each is, and which of its rows and columns count."""
