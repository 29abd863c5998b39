"""What kind of thing was observed: a measurement, a count, a proportion or a choice."""
