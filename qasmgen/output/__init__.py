"""The two files that qasmgen writes, OpenQASM text and its manifest, and their readers."""
