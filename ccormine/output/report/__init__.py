"""Results as HTML files that open offline."""
