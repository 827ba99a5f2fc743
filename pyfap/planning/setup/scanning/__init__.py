"""A first look at the user's files: where the headings are, and what the columns hold."""
