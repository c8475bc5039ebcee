"""Faster searches for simple kinds of shop. None of them is ever taught a new constraint."""
