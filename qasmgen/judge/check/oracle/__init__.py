"""Works out the matrix that a block encoding must hold, from the model's definition alone.

Energies, moves and acceptance are worked out afresh from the model's data. The constructions use
the model's own methods for these, and a fault that both shared would pass unseen.
"""
