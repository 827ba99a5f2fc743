"""Lower bounds for channels, and the reasons why no plan can exist."""
