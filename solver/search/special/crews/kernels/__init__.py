"""The compiled parts of the searches for shops with people and tools."""
