"""What differs between two tables, or two groups: relations, columns and rules."""
