"""The manifest: what a circuit file encodes, written exactly as JSON and checked when read."""
