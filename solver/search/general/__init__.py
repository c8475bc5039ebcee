"""The general engine, which knows every constraint: dispatching, prices, windows, annealing and repair."""
