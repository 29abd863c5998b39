"""What the subjects share: digits, tables, wording and ways to draw."""
