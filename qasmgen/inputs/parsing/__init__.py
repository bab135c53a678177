"""Tools that all readers share: they open a file and split it into words, numbers and tables."""
