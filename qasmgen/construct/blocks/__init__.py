"""The algebra of block encodings."""
