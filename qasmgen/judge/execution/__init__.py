"""Runs a program that measures, from its text."""
