"""The steps of a working, as HTML and as LaTeX."""
