"""Variables that are tied so tightly that they can only move together."""
