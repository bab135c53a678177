"""What a program measures: simulated from its text by `run`, or read from a device by `decode`."""
