"""How a list of operations becomes a schedule, and how a move times again only what it touches."""
