"""From a batch of aligned, ranked pairs to numbers: one module a measure."""
