"""Questions about classes of blocks."""
