"""Fixed work, which is running or locked. `solver.reconcile` settles where it is."""
