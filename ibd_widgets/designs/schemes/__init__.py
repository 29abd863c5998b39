"""Association schemes, and the components into which they split the treatments."""
