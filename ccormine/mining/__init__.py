"""Which pairs are scored, their scores by chunk, and the ranking."""
