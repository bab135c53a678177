"""Readers that turn a user's file or object into a chain."""
