"""Delimited text, whose dialect has to be guessed."""
