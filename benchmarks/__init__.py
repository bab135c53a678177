"""Reproduces every figure of docs/benchmarks.md: `python3 dev.py benchmark`."""
