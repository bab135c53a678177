"""Checks gates that should take each basis state to one other, with a known phase."""

import numpy as np

from qasmgen.base.arrays import Bits, Complexes
from qasmgen.ir.gates import Table
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.simulator.branches import Branches


def phases_to(
    machine: Machine,
    table: Table,
    codes: Bits,
    images: Bits,
    what: str,
) -> Complexes:
    """The phase with which each of `codes` goes to its image, as it must, and nowhere else."""
    after = machine.plan(table).run(Branches.of(codes))
    labels = after.labels
    is_wrong = machine.all_bits(after) != images[labels]
    is_image = ~is_wrong.any(axis=1)
    strays = np.sqrt(after.take(~is_image).weights(len(codes)))
    if not strays.max() <= machine.tolerance:
        label = int(np.argmax(strays))
        largest = np.argmax(np.abs(after.amplitudes) * (~is_image & (labels == label)))
        wrong = int(np.argmax(is_wrong[largest]))
        raise Mismatch(
            f"on {machine.describe(codes[label])}, {what} should leave {machine.name(wrong)} "
            f"at {int(images[label, wrong])}, but an amplitude of {strays[label]:.3g} goes astray"
        )
    factors = np.zeros(len(codes), np.complex128)
    factors[labels[is_image]] = after.amplitudes[is_image]
    return factors


def check_phases(
    machine: Machine, codes: Bits, found: Complexes, wanted: Complexes, what: str
) -> None:
    differences = np.abs(found - wanted)
    if not differences.max() <= machine.tolerance:
        worst = int(np.argmax(differences))
        raise Mismatch(
            f"on {machine.describe(codes[worst])}, {what} should give the phase "
            f"{wording.number(wanted[worst])}, and give {wording.number(found[worst])}"
        )
