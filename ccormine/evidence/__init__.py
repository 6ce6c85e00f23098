"""What noise would give: null distributions, p and q."""
