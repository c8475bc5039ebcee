"""`jobshop serve`, which runs the store, a worker and the API together."""
