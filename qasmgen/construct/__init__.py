"""Builds circuits: block encodings, the programs on them, and the passes that lower both."""
