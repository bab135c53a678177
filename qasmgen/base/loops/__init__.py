"""Runs the few loops that NumPy cannot express as machine code, once a job is large enough."""
