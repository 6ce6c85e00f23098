"""From chunks to finished chunks."""
