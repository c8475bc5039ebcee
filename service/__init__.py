"""The API, the planner's page and the command line."""

import gc

# Importing numba and Celery makes so many objects that the collector would otherwise slow down every start.
gc.set_threshold(50_000)
