"""From a dense unitary matrix to gates."""
