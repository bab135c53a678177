"""The intermediate representation: frozen nodes, and the gate table that they lower to."""
