"""Direct preparation: |π⟩, or a state |q⟩ near it, as one conditional rotation for each qubit.

`conditionals.py` finds each bit's law given a few others, `ladder.py` lists ever dearer circuits
for one law, and `fitting.py` spends an error budget over all of them.
"""
