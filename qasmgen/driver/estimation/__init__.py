"""What a program would cost: its logical counts, a machine to run it, and the classical rival."""
