"""Heat-bath walks: each variable is turned by its law given the others, and then tested for 0."""
