"""The report: the decision on its first page, and then the sections that are asked for."""
