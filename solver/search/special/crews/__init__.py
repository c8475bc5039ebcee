"""Makespan searches for shops in which work holds whole people or tools throughout, and nothing ever closes."""
