"""Whole programs built on a block encoding."""
