"""OpenQASM text: writing it for each target, and reading it back."""
