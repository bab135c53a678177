"""Reads OpenQASM through other packages, as an independent check or for syntax that ours lacks."""
