"""Tardiness and flow time in job shops with few jobs for each machine."""
