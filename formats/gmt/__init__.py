"""GMT 6 figures, each a script with its data tables."""
