"""Reads a text through other packages: as witnesses, and to parse what our grammar lacks."""
