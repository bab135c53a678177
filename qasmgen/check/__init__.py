"""Simulation of emitted text, and its comparison with the chain's definition."""
