"""`hadamard`: the compressed Hadamard product, with the acceptance as a Fourier series."""
