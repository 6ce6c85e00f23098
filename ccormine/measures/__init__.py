"""From a batch of pairs to numbers: a module for each measure."""
