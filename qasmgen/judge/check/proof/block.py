"""Proves a block encoding, a step of its walk, or that either does nothing under a control at 0."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, bits_for, pack, unpack
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.cutting import Cut, cut
from qasmgen.judge.check.proof.lanes import Layout
from qasmgen.judge.check.proof.middle import Middle, Proof
from qasmgen.judge.check.proof.network import prove_outer
from qasmgen.judge.check.proof.rare import near_the_ends
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Moves
from qasmgen.output.manifest.record import Manifest

Claim: TypeAlias = Literal["block", "step", "identity"]


def prove(
    table: Table,
    width: int,
    manifest: Manifest,
    claim: Claim,
    ones: tuple[int, ...],
    work: Work,
    tolerance: Tolerance,
) -> Proof:
    """The qubits past `sys` and `anc` enter and leave as 0, or as 1 if they are in `ones`."""
    chain, sys, anc = manifest.model, manifest.qubits["sys"], manifest.qubits.get("anc", 0)
    is_covered = manifest.options.method in ("coin", "hadamard") and not manifest.shift
    if not (is_covered and isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves)):
        raise Unproved(f"a wide circuit of the method {manifest.method} is beyond the prover")
    if (index := bits_for(len(chain.proposal))) > anc:
        raise Unproved("anc is too narrow to number the moves")
    try:
        parts = cut(table, sys + np.arange(anc), chain.proposal.weights)
    except Unproved as stop:
        raise Unproved(stop.reason, near_the_ends(table, width, sys, anc, work)) from None

    head = prove_outer(parts.head, width, sys, anc, work, ones, reflects=claim == "step")
    tail = prove_outer(parts.tail, width, sys, anc, work, ones, reflects=False)
    phase, slack = head[0] + tail[0], head[1] + tail[1] + parts.slack
    allowed = (tolerance.noise + manifest.error) / manifest.scale
    shares = Shares(chain, chain.proposal, manifest.scale)
    middle = Middle(parts, shares, Layout(sys, index, anc, width, ones), work, tolerance)
    try:
        is_idle = claim == "identity"
        proof = middle.prove_identity(phase) if is_idle else middle.prove_encoding(phase, allowed)
    except Unproved as stop:
        raise Unproved(stop.reason, [_before_v(parts, code) for code in stop.suspects]) from None
    proof = replace(proof, block=proof.block + slack, reflection=proof.reflection + 2 * slack)
    if not (proof.block <= allowed and proof.reflection <= tolerance.reflection):
        raise Unproved("the rounding of its angles adds up to more than the tolerance")
    return proof


def _before_v(parts: Cut, code: Bits) -> Bits:
    """An input of U that V sends, in good part, to this input of M."""
    source, number = code.copy(), parts.source_of(int(pack(code[parts.qubits])))
    source[parts.qubits] = unpack(np.array(number), len(parts.qubits))
    return source
