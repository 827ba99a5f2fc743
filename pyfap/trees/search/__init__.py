"""The searches that `auto` combines for trees."""
