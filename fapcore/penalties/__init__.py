"""Variables with unary and binary costs."""
