"""Models of y given x. Each replaces the default only if it wins on held-out units."""
