"""Constructions and searches for plain job shops, where only the makespan counts."""
