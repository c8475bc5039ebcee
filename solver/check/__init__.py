"""The checker and the measures of a plan."""
