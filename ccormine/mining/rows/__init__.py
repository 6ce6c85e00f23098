"""Tell whether rows are independent, and if not, how they hang together."""
