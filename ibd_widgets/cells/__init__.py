"""Patterns of filled cells: what each can test, and how likely it is. Private."""
