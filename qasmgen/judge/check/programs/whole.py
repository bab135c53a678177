"""Checks a small program by simulating every gate and comparing with the chain's matrices."""

import cmath

import numpy as np

from qasmgen.base.arrays import Complexes, pack, unpack
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs import prediction
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import check_size, execute
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.readings import ideal_angle, reading_chances
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work
from qasmgen.model.enumeration import state_codes
from qasmgen.model.space import state_text
from qasmgen.output.qasm.expansion import gate_count
from qasmgen.output.qasm.listing import Call, Listing

SHARP = 1e-6
"""A simulation within this tolerance decides, whatever the check in parts finds."""
_LOOSEST_TOLERANCE = 0.01


def check_whole(
    listing: Listing, machine: Machine, claims: Claims, seconds: float, rng: np.random.Generator
) -> tuple[Finding, float]:
    """Gives the simulation's finding and the text's global phase. Raises `TooLarge`, `Mismatch`."""
    space, count, work = claims.chain.space, gate_count(listing), Work(seconds)
    check_size(claims, count, seconds)
    if (tolerance := claims.tolerance) > _LOOSEST_TOLERANCE:
        raise TooLarge(f"rounding may add up to {tolerance:.2g} over so many steps")
    vector, what = (
        np.zeros(1 << space.width, np.complex128),
        ", and agree with the model's own tables",
    )
    if claims.starts_from_zero:
        state, drift = prediction.final_state(claims, work)
        wanted, tolerance, vector[0] = state[None], tolerance + drift, 1
    else:
        vector[state_codes(space)] = np.exp(2j * np.pi * rng.random(space.state_count))
        vector /= np.linalg.norm(vector)
        wanted = prediction.transformed(claims, vector, work)
        what = " on a random superposition of all states, and agree with the chain's matrix"
    if read := claims.read_width:
        start = Branches.of(np.zeros((1, machine.width), np.bool_))
        found = (
            np.sqrt(execute(listing, machine, start, seconds, read).chances(1 << read))[None] + 0j
        )
        if step := claims.estimate:
            chances = reading_chances(step, ideal_angle(claims, step), np.arange(1 << read))
            # Near an end of its range, the arc cosine of the mean keeps only half of the digits.
            wanted, tolerance = (
                np.sqrt(chances)[None] * np.linalg.norm(wanted),
                tolerance + 3e-8 * step.length,
            )
        wanted, what = np.abs(wanted) + 0j, ", and each outcome has the chance that the model gives"
    else:
        found = _image(listing, machine, claims, vector, seconds, tolerance)
    phase = cmath.phase(np.vdot(wanted, found))
    differences = np.abs(found - cmath.exp(1j * phase) * wanted)
    worst = reading, code = np.unravel_index(np.argmax(differences), differences.shape)
    if not differences[worst] <= tolerance:
        outcome = f"reading {code}" if claims.estimate else f"state {state_text(space, int(code))}"
        clock = f" with clock {reading}" if len(wanted) > 1 else ""
        raise Mismatch(
            f"the amplitude of {outcome}{clock} should be "
            f"{wording.number(wanted[worst])}, and is {wording.number(found[worst])}"
        )
    detail, deviation = f"all {count:,} gates were simulated{what}", float(differences[worst])
    is_all = claims.starts_from_zero
    is_proof = is_all and tolerance <= SHARP
    return Finding("program", "passed", detail, 1, is_all, deviation, tolerance, is_proof), phase


def _image(
    listing: Listing,
    machine: Machine,
    claims: Claims,
    vector: Complexes,
    seconds: float,
    tolerance: float,
) -> Complexes:
    if not all(isinstance(item, Call | np.ndarray) for item in listing.body):
        emit = claims.manifest.options.emit
        raise Mismatch(f"the text measures or resets, which --emit {emit} does not")
    codes, is_controlled = np.flatnonzero(vector), bool(len(machine.control))
    inputs = machine.codes(machine.sys, unpack(codes, len(machine.sys)))
    if is_controlled:
        inputs, codes = np.tile(inputs, (2, 1)), np.tile(codes, 2)
        inputs[len(codes) // 2 :, machine.clock[0]] = True
    start = Branches.of(inputs, np.zeros_like(codes), vector[codes])
    after = execute(listing, machine, start, seconds, 0).branches
    dirt = float(np.linalg.norm(after.amplitudes[~after.are_zero(machine.work)]))
    if not dirt <= tolerance:
        raise Mismatch(f"an amplitude of {dirt:.3g} is left where `work` is not 0")
    read = machine.clock[: claims.phase_bits + is_controlled]
    after = after.take(
        after.are_zero(np.concatenate([machine.anc, machine.work, machine.clock[len(read) :]]))
    )
    image = np.zeros((1 << len(read), len(vector)), np.complex128)
    image[pack(after.bits(read)), pack(after.bits(machine.sys))] = after.amplitudes
    return image
