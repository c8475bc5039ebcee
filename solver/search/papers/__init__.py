"""The algorithms of the four papers, a module each."""
