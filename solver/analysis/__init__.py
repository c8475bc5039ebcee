"""What a checked plan says: why a job is late, latest starts, load, bottlenecks and comparisons."""
