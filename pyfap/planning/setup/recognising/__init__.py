"""What each table and each column is, with an account of what was guessed or passed over."""
