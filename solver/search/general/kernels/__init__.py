"""The compiled loops for factories."""
