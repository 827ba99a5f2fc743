"""From the table of cells to their names, live plan, places, sites and radios."""
