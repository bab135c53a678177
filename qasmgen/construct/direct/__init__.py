"""Direct preparation: |π⟩, or a state |q⟩ near it, as one conditional rotation for each qubit.

`conditionals.py` finds each bit's distribution given a few others, its parents. `ladder.py` lists
ever more exact circuits for one such rotation, which is called a turn. `pruning.py` spends an error
budget over all turns, `fitting.py` measures the fidelity, and `search.py` tries orders and parents.
"""
