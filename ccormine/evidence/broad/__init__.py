"""A test of independence that is close to the best for every shape."""
