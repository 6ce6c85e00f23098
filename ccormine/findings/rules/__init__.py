"""How a table is built: formulas, bounds and layout. These are true, but no findings."""
