"""From a table to chunks of pairs, their scores, and the ranking."""
