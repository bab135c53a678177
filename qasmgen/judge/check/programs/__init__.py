"""Runs and verifies whole programs: phase estimation, reflection, annealing and search."""
