"""The public functions and their results. The command line is a shell over these."""
