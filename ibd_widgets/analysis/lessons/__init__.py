"""The analysis as a student does it by hand, and homework on it."""
