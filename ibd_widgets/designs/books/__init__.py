"""From a design to a randomized field book."""
