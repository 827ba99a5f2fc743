"""The searches that `auto` combines for the span and order of links."""
