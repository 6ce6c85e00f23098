"""A raw table's cells to typed columns of numbers."""
