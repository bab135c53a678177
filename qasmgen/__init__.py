"""A compiler from Markov chains to verified quantum circuits."""
