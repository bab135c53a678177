"""Reads a state that a user wrote out, and gives its energy."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from qasmgen.base.arrays import Bits, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import json_number
from qasmgen.inputs.formats.evidence import numbers_given, parse_given
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.space import Space

_SIGNS = str.maketrans("+-−", "011")


def energy_of(chain: Chain, state: Any) -> float:
    """The energy of a state, at any size."""
    if not isinstance(chain, EnergyChain):
        raise QasmgenError("an explicit matrix has no energy", hint="leave --state out")
    return json_number(chain.energy.value(chain.energy.levels(state_from(chain, state)[None])[0]))


def state_from(chain: Chain, state: Any) -> Bits:
    """Reads a state given as bits, spin signs, `A=a,B=b`, a list of values or a mapping."""
    space = chain.space
    if isinstance(state, str) and "=" in state:
        with suppress(ValueError):
            state = parse_given(state)
    if isinstance(state, Iterable) and not isinstance(state, str):
        code = _from_values(space, state)
    else:
        hint, text = f"give {space.width:,} digits, each 0 or 1, with variable 0 first", str(state)
        if all(map(space.is_spin, range(len(space.labels)))):
            text = text.translate(_SIGNS)
        if stray := text.strip("01"):
            raise QasmgenError(f"the state holds {stray[0]!r}", hint=hint)
        if len(text) != space.width:
            raise QasmgenError(f"the state has length {len(text):,}", hint=hint)
        code = np.frombuffer(text.encode(), dtype=np.uint8) == ord("1")
    if fault := space.fault(code):
        raise QasmgenError(
            f"this is not an allowed state: {fault}",
            hint="give an allowed state; a value has its lowest bit first",
        )
    return code


def _from_values(space: Space, state: Any) -> Bits:
    values = state if isinstance(state, Mapping) else list(state)
    if len(values) != len(space.labels):
        raise QasmgenError(
            f"the state has {len(values):,} values, and the model {len(space.labels):,} variables",
            hint="give one value for each variable",
        )
    pairs = values if isinstance(values, Mapping) else dict(zip(space.labels, values, strict=True))
    numbers = numbers_given(space, pairs)
    return codes_of(space, np.array([numbers[variable] for variable in range(len(space.labels))]))


def codes_of(space: Space, numbers: Ints) -> Bits:
    """Encodes states as bits. The last axis of `numbers` has the index of each variable's value."""
    widths = np.diff(space.starts)
    return unpack(numbers, int(widths.max()))[..., np.arange(widths.max()) < widths[:, None]]
