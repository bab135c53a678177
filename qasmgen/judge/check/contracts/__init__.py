"""Contracts: what each part of a circuit must do, with a proof of it for every input.

permutation   takes each basis state to one other, with a known phase
threshold     flags the states that a search does not seek
preparation   rotates qubits by their conditional probabilities
encoding      is a block encoding of the chain
adjoint       undoes another part
fourier       is the inverse Fourier transform

A contract comes from the model. Each check returns a `GateFit`. It raises `Mismatch` if the gates
break the contract, and `Unrecognised` if it cannot tell.
"""
