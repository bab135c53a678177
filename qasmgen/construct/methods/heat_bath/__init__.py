"""Heat-bath walks, which reflect about each variable's conditional state given the others."""
