"""Questions about a design that has no data yet."""
