"""Channel assignment for cells: least span, fewest violations or least interference."""
