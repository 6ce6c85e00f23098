"""The estimators of Ding and Li's copula correlation."""
