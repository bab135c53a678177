"""The energy of one state that a user wrote out."""

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import json_number
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.space import FixedOnes


def energy_of(chain: Chain, bit_string: str) -> float:
    """At any size. The string lists variable 0 first."""
    if not isinstance(chain, EnergyChain):
        raise QasmgenError("an explicit matrix has no energy", hint="leave --state out")
    space = chain.space
    hint = f"give {space.width:,} digits, each 0 or 1, with variable 0 first"
    if stray := bit_string.strip("01"):
        raise QasmgenError(f"the state holds {stray[0]!r}", hint=hint)
    if len(bit_string) != space.width:
        raise QasmgenError(f"the state has length {len(bit_string):,}", hint=hint)
    code = np.frombuffer(bit_string.encode(), dtype=np.uint8)[None] == ord("1")
    for variable in space.partial_variables:
        value, modulus = int(space.values_of(variable, code)[0]), space.moduli[variable]
        if value >= modulus:
            raise QasmgenError(
                f"the bits of variable {space.labels[variable]} spell {value}, which is no state",
                hint=f"give a value below {modulus}, lowest bit first",
            )
    for each in space.constraints:
        if not space.satisfies(each, code)[0]:
            first, last = (space.labels[each.variables[end]] for end in (0, -1))
            raise QasmgenError(
                f"the variables {first} to {last} break their constraint, so this is no state",
                hint=f"set exactly {each.ones} of them to 1"
                if isinstance(each, FixedOnes)
                else "give them values that all differ, each with its lowest bit first",
            )
    return json_number(chain.energy.value(chain.energy.levels(code)[0]))
