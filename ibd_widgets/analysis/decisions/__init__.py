"""From the answer to the decision: what to keep, what suits where, and whom to trust."""
