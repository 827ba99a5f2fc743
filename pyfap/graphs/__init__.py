"""Nodes with costs on their pairs: what the two network design problems share."""
