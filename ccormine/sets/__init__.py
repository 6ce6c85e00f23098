"""Several columns at once: `joint` and `select`."""
