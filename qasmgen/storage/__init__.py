"""The manifest as JSON: written exactly, and checked in full when it is read."""
