"""Runs the stages in order: it chooses a construction for a chain, lowers it and prices it."""
