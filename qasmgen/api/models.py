"""The functions that make a chain or a block encoding, as Python programs call them."""

from qasmgen.api.bars import working
from qasmgen.api.calling import public
from qasmgen.construct.blocks import algebra
from qasmgen.inputs.formats import loading

load = public(working("Reading", None)(loading.load))
loads = public(working("Reading", None)(loading.loads))
ising = public(loading.ising)
qubo = public(loading.qubo)
encode = public(algebra.encode)
