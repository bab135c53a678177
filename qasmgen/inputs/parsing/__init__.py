"""What every reader of input shares: opening a file, and its words, numbers and tables."""
