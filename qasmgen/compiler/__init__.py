"""Drives the layers below: from a chain to a program, and from files to a verdict."""
