"""How well p, q and the findings keep their word."""
