"""What a chain does classically: its gaps, ground states and partition function."""
