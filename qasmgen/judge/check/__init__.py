"""Judges a text: compares what its gates do with the definition of its chain."""
