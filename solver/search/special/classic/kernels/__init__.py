"""The compiled loops for plain job shops."""
