"""The functions that make a chain or a block encoding, as Python programs call them."""

from qasmgen.api.calling import public
from qasmgen.blocks import algebra
from qasmgen.formats import loading

load = public(loading.load)
encode = public(algebra.encode)
