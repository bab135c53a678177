"""The functions that make a chain or a block encoding, as Python programs call them."""

from qasmgen.api.calling import public
from qasmgen.blocks import algebra
from qasmgen.formats import loading

load = public(loading.load)
loads = public(loading.loads)
ising = public(loading.ising)
qubo = public(loading.qubo)
encode = public(algebra.encode)
