"""A program as a whole: what its manifest claims, what it should give, and its simulation."""
