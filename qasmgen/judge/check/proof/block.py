"""Proves a block encoding, a step of its walk, or that either does nothing under a control at 0."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, bits_for
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.cutting import Cut, cut
from qasmgen.judge.check.proof.lanes import Layout
from qasmgen.judge.check.proof.middle import Middle, Proof
from qasmgen.judge.check.proof.network import prove_outer
from qasmgen.judge.check.proof.shares import Shares
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.check.words import as_rotations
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
    is_refuted: Callable[[Sequence[Bits]], bool] = lambda _suspects: False,
) -> Proof:
    """Proves the claim for every input, or raises `Unproved`.

    The qubits past `sys` and `anc` enter and leave as 0, or as 1 if they are in `ones`. Linear
    forms are tried first. Decision diagrams alone come next, unless the suspects are refuted.
    """
    chain, sys, anc = manifest.model, manifest.qubits["sys"], manifest.qubits.get("anc", 0)
    is_covered = manifest.options.method in ("coin", "hadamard") and not manifest.shift
    if not (is_covered and isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves)):
        raise Unproved(f"{manifest.method} is proved only where every input can be simulated")
    if (index := bits_for(len(chain.proposal))) > anc:
        raise Unproved("anc is too narrow to number the moves")
    leeway = tolerance.approximation
    table, slack = as_rotations(table, leeway + tolerance.noise) if leeway else (table, 0.0)
    parts = cut(table, sys + np.arange(anc), chain.proposal.weights, leeway, work)
    head = prove_outer(parts.head, width, sys, anc, work, ones, reflects=claim == "step")
    tail = prove_outer(parts.tail, width, sys, anc, work, ones, reflects=False)
    phase, slack = head.phase + tail.phase, slack + head.distance + tail.distance + parts.slack
    allowed = tolerance.proved_block(manifest.scale)
    layout, is_idle = Layout(sys, index, anc, width, ones), claim == "identity"
    middle = Middle(parts, Shares(chain, chain.proposal, manifest.scale), layout, work, tolerance)

    def attempt(layout: Layout) -> Proof:
        try:
            if is_idle:
                proof = middle.prove_identity(layout, phase)
            else:
                proof = middle.prove_encoding(layout, phase, allowed)
        except Unproved as stop:
            raise Unproved(
                stop.reason, [_before_v(parts, code) for code in stop.suspects]
            ) from None
        proof = replace(proof, block=proof.block + slack, reflection=proof.reflection + 2 * slack)
        if not ((is_idle or proof.block <= allowed) and proof.reflection <= tolerance.reflection):
            raise Unproved("the rounding of its angles adds up to more than the tolerance")
        return proof

    # The phases of longer terms split into so many cases that the diagrams alone are quicker.
    has_long_terms = any(terms.factors * terms.parity_length > 2 for terms in chain.energy.groups)
    if middle.has_forms(is_idle) and not (manifest.method == "hadamard" and has_long_terms):
        try:
            return attempt(replace(layout, keeps_forms=True))
        except Unproved as stop:
            if work.is_spent or is_refuted(stop.suspects):
                raise
    return attempt(layout)


def _before_v(parts: Cut, code: Bits) -> Bits:
    """An input of U that V sends, in good part, to this input of M."""
    source = code.copy()
    for part in (parts.index, parts.rest):
        source[part.qubits] = part.source_of(code[part.qubits])
    return source
