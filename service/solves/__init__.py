"""Submitting and finding solves, without Flask."""
