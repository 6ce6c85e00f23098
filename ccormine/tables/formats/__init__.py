"""Bytes or a frame to a raw table: a reader for each format."""
