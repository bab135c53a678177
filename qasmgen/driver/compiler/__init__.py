"""Drives the layers below: chooses a construction for a chain, and lowers it."""
