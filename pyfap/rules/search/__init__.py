"""The searches and bounds that only rules of any kind need."""
