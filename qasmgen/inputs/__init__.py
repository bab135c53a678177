"""Reads a file, a text or a Python object, and gives the chain that it describes."""
