"""Reads a text through other packages: as witnesses, and for what our own reader lacks."""
