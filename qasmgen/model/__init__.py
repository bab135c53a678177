"""Markov chains as mathematics: states, energies, moves, acceptance and matrices."""
