"""The command line, which only parses arguments, calls the public functions and prints."""
