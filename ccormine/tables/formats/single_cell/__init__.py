"""Counts of genes in single cells. Cells are rows, and most counts are zero."""
