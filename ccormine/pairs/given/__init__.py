"""What is left of each column among rows that are alike in others: the partial copula."""
