"""Turns a user's file or Python object into a chain. `registry.py` lists the formats."""
