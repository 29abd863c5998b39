"""What every other part stands on: errors, labels, roles and the base of results. Private."""
