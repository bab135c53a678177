"""Checks a small program as a whole: every gate is simulated, and the chain's matrices judge."""

import time

import numpy as np

from qasmgen.base.arrays import Complexes, pack, unpack
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs import prediction
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import check_size, execute
from qasmgen.judge.check.programs.machine import Machine, Mismatch, unit
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.model.enumeration import state_codes
from qasmgen.model.space import state_text
from qasmgen.output.qasm.expansion import gate_count
from qasmgen.output.qasm.listing import Call, Listing

_LOOSEST_TOLERANCE = 0.01
_PATIENCE = 4
"""The work is judged beforehand. A slow machine gets so many times as long to do it."""


def check_whole(
    listing: Listing, machine: Machine, claims: Claims, seconds: float, rng: np.random.Generator
) -> tuple[Finding, complex]:
    """Also gives the global phase by which the text is off. Raises `TooLarge` or `Mismatch`."""
    space, count = claims.chain.space, gate_count(listing)
    check_size(claims, count, seconds)
    if (tolerance := claims.tolerance) > _LOOSEST_TOLERANCE:
        raise TooLarge(f"rounding may add up to {tolerance:.2g} over so many steps")
    deadline = time.monotonic() + _PATIENCE * seconds
    if claims.measures:
        start = Branches.of(np.zeros((1, machine.width), np.bool_))
        chances = execute(listing, machine, start, seconds).chances(1 << space.width)
        found, wanted = np.sqrt([[chances], [prediction.sampled(claims, deadline)]])
        phase, what = 1 + 0j, ", and each outcome has the chance that the chain's matrices give"
    else:
        vector = np.zeros(1 << space.width, np.complex128)
        vector[state_codes(space)] = np.exp(2j * np.pi * rng.random(space.state_count))
        vector /= np.linalg.norm(vector)
        found = _image(listing, machine, claims, vector, seconds)
        wanted = prediction.transformed(claims, vector, deadline)
        phase = unit(complex(np.vdot(wanted, found)))
        what = " on a random superposition of all states, and agree with the chain's matrix"
    differences = np.abs(found - phase * wanted)
    worst = reading, code = np.unravel_index(np.argmax(differences), differences.shape)
    if not differences[worst] <= tolerance:
        clock = f" with clock {reading}" if claims.bits else ""
        raise Mismatch(
            f"the amplitude of state {state_text(space, int(code))}{clock} should be "
            f"{wording.number(wanted[worst])}, and is {wording.number(found[worst])}"
        )
    detail = f"all {count:,} gates were simulated{what}"
    deviation = float(differences[worst])
    return Finding(
        "program", "passed", detail, 1, bool(claims.measures), deviation, tolerance
    ), phase


def _image(
    listing: Listing,
    machine: Machine,
    claims: Claims,
    vector: Complexes,
    seconds: float,
) -> Complexes:
    if not all(isinstance(item, Call | np.ndarray) for item in listing.body):
        raise Mismatch(f"the text measures or resets, which --emit {claims.emit} does not")
    codes = np.flatnonzero(vector)
    inputs = machine.codes(machine.sys, unpack(codes, len(machine.sys)))
    start = Branches.of(inputs, np.zeros_like(codes), vector[codes])
    after = execute(listing, machine, start, seconds).branches
    dirt = float(np.linalg.norm(after.amplitudes[~after.are_zero(machine.work)]))
    if not dirt <= claims.tolerance:
        raise Mismatch(f"an amplitude of {dirt:.3g} is left where `work` is not 0")
    read = machine.clock[: claims.bits]
    zeros = np.concatenate([machine.anc, machine.work, machine.clock[claims.bits :]])
    after = after.take(after.are_zero(zeros))
    image = np.zeros((1 << claims.bits, len(vector)), np.complex128)
    image[pack(after.bits(read)), pack(after.bits(machine.sys))] = after.amplitudes
    return image
