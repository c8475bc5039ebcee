"""One folder for each constraint.

`read.py` turns its JSON fields into the instance, and ends with its row of `table.py`. `check.py` judges a plan in
plain Python, and `place.py` holds its arrays and its part of the kernels. Those two never import each other, so that a
mistake in one is caught by the other.
"""
