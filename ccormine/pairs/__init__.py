"""From columns to a batch: pairs on their common rows, ranked, with ties broken."""
