"""Finds the adders among a circuit's steps, and replaces each by the sum that it is proved to be.

A register that adds up hundreds of terms has large decision diagrams, but its value is a plain
linear form. `flow.py` guesses where the adders lie, `lemma.py` proves those that clean up after
themselves, `trees.py` proves an open tree of full adders, and `rewriting.py` writes the sums.
"""
