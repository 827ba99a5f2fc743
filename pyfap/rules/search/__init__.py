"""The searches that `auto` combines for rules of any kind."""
