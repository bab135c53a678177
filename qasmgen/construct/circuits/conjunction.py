"""The AND of many qubits, with a single helper qubit.

Once two controls are known to be 1 they can serve as scratch for the rest, since nothing else
matters when they are not. Khattar and Gidney (2024) call such qubits conditionally clean.
"""

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table


def toggle(controls: Ints, target: int, helper: int, *, helper_is_clean: bool = True) -> Table:
    """Inverts `target` where all n controls are 1: 2n − 3 Toffolis, or 4n − 8 with a dirty helper.

    With fewer than three controls the helper is not touched.
    """
    if len(controls) <= 2:
        op = (gates.Op.X, gates.Op.CX, gates.Op.CCX)[len(controls)]
        return gates.join(gates.gate(op, *controls, target))
    first_two = (gates.and_ if helper_is_clean else gates.rccx)(controls[0], controls[1], helper)
    ladder, rest = _fold_the_rest(controls)
    middle = gates.join(ladder, gates.ccx(helper, rest, target), gates.inverse(ladder))
    again = gates.EMPTY if helper_is_clean else middle
    return gates.join(first_two, middle, gates.inverse(first_two), again)


def conjoin(controls: Ints, flag: int, helper: int, *, helper_is_clean: bool = True) -> Table:
    """Computes the AND of n ≥ 2 controls into `flag`, in n − 1 Toffolis, to be uncomputed later.

    The controls and a clean helper stay scrambled until the adjoint restores them. A dirty helper
    costs more, and nothing may change it before the adjoint runs.
    """
    if len(controls) == 2 or not helper_is_clean:
        return gates.relaxed(toggle(controls, flag, helper, helper_is_clean=False))
    ladder, rest = _fold_the_rest(controls)
    first_two = gates.rccx(controls[0], controls[1], helper)
    return gates.join(first_two, ladder, gates.rccx(helper, rest, flag))


def conjunctions(
    controls: Ints, flags: ArrayLike, helpers: ArrayLike, *, helpers_are_clean: bool = True
) -> Table:
    """Applies `conjoin` to each row of `controls`. A single flag or helper serves all rows."""
    count = controls.shape[1]
    template = conjoin(np.arange(count), count, count + 1, helper_is_clean=helpers_are_clean)
    shared = (np.broadcast_to(qubits, len(controls)) for qubits in (flags, helpers))
    return gates.stamp(template, np.column_stack([controls, *shared]))


def _fold_the_rest(controls: Ints) -> tuple[Table, int]:
    """Gates, and the qubit where they leave the AND of `controls[2:]` if the first two are 1."""
    pairs = np.arange(1, len(controls) // 2)
    results = controls[2 * pairs - 1]
    up = _and_onto_one(controls[2 * pairs], controls[2 * pairs + 1], results)
    if len(controls) % 2:
        last = controls[-1]
    else:
        last, pairs, results = results[-1], pairs[:-1], results[:-1]
    folds = controls[2 * pairs - 2][::-1]
    partial = np.append(last, folds)
    down = _and_onto_one(results[::-1], partial[:-1], folds)
    return gates.join(up, down), int(partial[-1])


def _and_onto_one(firsts: Ints, seconds: Ints, targets: Ints) -> Table:
    return gates.each(gates.x(targets), gates.rccx(firsts, seconds, targets))
