"""Questions about the treatments of a fit."""
