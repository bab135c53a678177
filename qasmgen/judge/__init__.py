"""Judges a circuit by its text. Nothing here imports the code that builds circuits."""
