"""From a user's file to a table with one row for each plot."""
