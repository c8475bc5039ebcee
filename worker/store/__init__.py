"""The store of solves: the record, its scripts, the connection and the queue."""
