"""Chooses names for `gate` definitions that no importer takes for a keyword or its own gate."""

import re
from collections.abc import Iterable

_LANGUAGE = """
    openqasm include defcalgrammar def cal defcal gate extern box let break continue if else end
    return for while in switch case default pragma input output const readonly mutable qreg qubit
    creg bool bit int uint float angle complex array void duration stretch gphase inv pow ctrl
    negctrl dim durationof delay reset measure barrier opaque nop true false im dt ns us ms
    pi tau euler e sizeof sin cos tan arcsin arccos arctan exp ln log sqrt ceiling floor mod
    popcount rotl rotr real imag port frame waveform
"""
# Importers and simulators know these by name, and would put their own in the place of ours.
_VENDORS_GATES = """
    u u0 u1 u2 u3 p phase cphase id i x y z h s sdg si t tdg ti v vi sx sxdg r rx ry rz cx cnot cy
    cz ch cs csdg csx cv cp crx cry crz cu cu1 cu3 swap iswap pswap cswap dcx ecr ccx ccnot ccz
    toffoli not rccx rc3x rcccx c3x c3sx c3sqrtx c4x rxx ryy rzz rzx xx yy zz xy gpi gpi2 prx
    phaseshift cphaseshift unitary diagonal multiplexer initialize state_preparation isometry
    permutation clifford pauli qft mcx mcy mcz mcp mcphase mcmt mcswap linear_function kraus store
    snapshot global_phase noop scrap undo_and
"""
_RESERVED = frozenset(_LANGUAGE.split() + _VENDORS_GATES.split())


class Namer:
    """Hands out each name once. Case is ignored, as PennyLane ignores it."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._uses: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        stem = re.sub("[^a-z0-9]+", "_", wanted.lower()).strip("_")
        if stem in _RESERVED or not stem[:1].isalpha():
            stem = f"apply_{stem}"
        name = stem
        while name in self._taken:
            self._uses[stem] = self._uses.get(stem, 1) + 1
            name = f"{stem}_{self._uses[stem]}"
        self._taken.add(name)
        return name
