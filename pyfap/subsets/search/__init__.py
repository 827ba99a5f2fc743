"""The searches that `auto` combines for subsets."""
