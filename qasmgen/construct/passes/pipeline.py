"""The passes that lower a circuit to gates, in the order in which they run."""

from collections.abc import Callable, Collection
from functools import partial
from typing import TypeAlias

from qasmgen.base import progress
from qasmgen.construct.passes.basis import lower_basis
from qasmgen.construct.passes.cancel import cancel
from qasmgen.construct.passes.controls import push_controls
from qasmgen.construct.passes.multiplex import decompose_multiplexors
from qasmgen.construct.passes.phase import settle_phase
from qasmgen.construct.passes.prepare import decompose_preparations
from qasmgen.construct.passes.reuse import reuse_ancillas
from qasmgen.construct.passes.seams import cancel_at_seams
from qasmgen.construct.passes.select import unroll_selects
from qasmgen.construct.passes.synthesis import synthesise_unitaries
from qasmgen.construct.passes.toggle import decompose_toggles
from qasmgen.construct.passes.uncompute import measure_ands
from qasmgen.construct.passes.unfold import unfold, write_adjoints
from qasmgen.construct.passes.wrapping import survive_wrapping
from qasmgen.ir.gates import KINDS, STANDARD_OPS, Op
from qasmgen.ir.nodes import Circuit

Pass: TypeAlias = Callable[[Circuit], Circuit]
Observer: TypeAlias = Callable[[str, Circuit], None]


def passes(
    basis: str, known: Collection[Op] = STANDARD_OPS, *, wraps: bool = True, measures: bool = False
) -> tuple[tuple[str, Pass], ...]:
    """The named passes for a basis and a target.

    `known` lists the target's gates, and `wraps` says that it reads angles modulo 2π. With
    `measures`, each AND is uncomputed by measurement.
    """
    keeps_angles = basis != "clifford+t"
    kept = {op for op in known if basis == "toffoli" or KINDS[op].arity == 1}
    return (
        ("synthesis", synthesise_unitaries),
        ("prepare", decompose_preparations),
        ("controls", push_controls),
        ("multiplex", decompose_multiplexors),
        ("select", unroll_selects),
        ("toggle", partial(decompose_toggles, measures=measures)),
        ("reuse", reuse_ancillas),
        ("phase", settle_phase),
        ("unfold", unfold),
        ("toffolis", cancel_at_seams),
        ("basis", partial(lower_basis, kept=kept | ({Op.AND, Op.UNAND} if measures else set()))),
        ("cancel", cancel),
        ("seams", cancel_at_seams),
        ("adjoint", write_adjoints),
        ("uncompute", partial(measure_ands, kept=kept) if measures else _unchanged),
        ("wrapping", survive_wrapping if wraps and keeps_angles else _unchanged),
    )


def _unchanged(circuit: Circuit) -> Circuit:
    return circuit


PASS_NAMES = tuple(name for name, _ in passes("toffoli"))


def lower(
    circuit: Circuit,
    basis: str = "toffoli",
    known: Collection[Op] = STANDARD_OPS,
    observe: Observer | None = None,
    *,
    wraps: bool = True,
    measures: bool = False,
) -> Circuit:
    """Runs every pass. The result is exact: rotations become Clifford+T in a later stage."""
    with progress.task("Lowering", len(PASS_NAMES)) as advance:
        for name, run in passes(basis, known, wraps=wraps, measures=measures):
            circuit = run(circuit)
            if observe:
                observe(name, circuit)
            advance(1)
    return circuit
