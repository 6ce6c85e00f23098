"""Benchmarks, studies and the scripts behind stored figures. Not part of the package."""
