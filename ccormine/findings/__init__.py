"""From a ranking to findings: their shapes, their look-alikes and what explains them."""
