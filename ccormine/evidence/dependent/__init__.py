"""Rows that are not independent: how to notice them, and what noise is like among them."""
