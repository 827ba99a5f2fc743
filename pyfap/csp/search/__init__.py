"""The searches that `auto` combines for penalties."""
