"""From stated rules and loaded tables to the pairs and prices of a record."""
