"""The searches that `auto` combines for channels."""
