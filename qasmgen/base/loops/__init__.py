"""Runs the few loops that NumPy cannot express as machine code.

`kernels.Kernel` serves any loop. `stored.Loop` serves only the loops over gates of a plain compile,
which must not wait for Numba to be imported.
"""
