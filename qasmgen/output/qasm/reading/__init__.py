"""Our own reader of OpenQASM, from characters to a listing."""
