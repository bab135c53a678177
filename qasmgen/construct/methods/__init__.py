"""Constructions that turn a chain into a block encoding."""
