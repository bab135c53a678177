"""Simulates gate tables on sparse states. It knows gates, and nothing of chains.

A *branch* is one basis state with its amplitude, and its *key* is its bits. A gate is *monomial* if
its matrix has one entry in each row, as X, T and Toffoli have: it permutes branches and turns their
phases. Any other gate *splits* branches, which is what costs time and memory. So the gates are
first fused into a *plan*: long monomial stages, and *mixings*, small dense matrices between them.
A *note* is a spare bit of a key, in which a stage keeps an intermediate value.
"""
