"""`run`: what a program would measure, from a simulation of its own gates."""

from contextlib import suppress
from pathlib import PurePath

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.analysis.states import state_from
from qasmgen.base.arrays import Floats, pack, sum_by, unpack
from qasmgen.base.errors import QasmgenError, printable
from qasmgen.ir.gates import ARITY, Op
from qasmgen.judge.check.programs.claims import Claims, claims_of
from qasmgen.judge.check.programs.deferred import measured_early
from qasmgen.judge.check.programs.execution import MOST_STATES, check_size, execute
from qasmgen.judge.check.programs.fidelity import support
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.execution.numbers import NumberOutcomes
from qasmgen.judge.execution.outcomes import distinct_rows
from qasmgen.judge.execution.states import StateOutcomes
from qasmgen.judge.simulator.branches import Branches
from qasmgen.model.bit_tables import total_at
from qasmgen.model.chain import EnergyChain, MatrixChain
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import gate_count
from qasmgen.output.qasm.listing import Listing, Measurement
from qasmgen.output.qasm.reader import read_for

_MOST_SECONDS = 180
_DEFAULT_DRAWS = 1000
_MOST_DRAWN_BITS = 1 << 29
_NEVER = 1e-20
"""An outcome with a smaller probability comes only from the simulator's rounding."""


def run_text(
    text: str,
    manifest: Manifest,
    *,
    path: str | None = None,
    shots: int | None = None,
    seed: int = 0,
    state: object = None,
) -> StateOutcomes | NumberOutcomes:
    """Gives the exact distribution, and draws `shots` from it. `phase` starts from `state`."""
    emit, rng = manifest.options.emit, np.random.default_rng(seed)
    if emit in ("block", "walk", "reflect") or (emit == "phase") != (state is not None):
        raise _nothing_to_run(manifest, state, path)
    try:
        listing, manifest = measured_early(read_for(manifest, text, path=path), manifest)
        claims, name = claims_of(manifest), PurePath(path or "").name
        machine = Machine.of(listing, claims)
        if claims.starts_from_zero and not (claims.runs or claims.sought or claims.estimate):
            with suppress(Unrecognised):
                return _by_turns(name, listing, machine, claims, shots, rng)
        chances = _simulate(listing, machine, claims, state)
    except Mismatch as mismatch:
        hint = "give the manifest that was written with it"
        raise QasmgenError(str(mismatch), hint=hint, path=path) from None
    except QasmgenError as error:
        error.path = error.path or path
        raise
    outcomes = np.flatnonzero(chances >= _NEVER)
    if not (success := min(float(chances[outcomes].sum()), 1.0)):
        raise QasmgenError("no shot of this text counts", hint="try `qasmgen verify`", path=path)
    success = 1.0 if success > 1 - 1e-12 else success
    chances = chances[outcomes] / chances[outcomes].sum()
    counts = rng.multinomial(rng.binomial(shots or 0, success), chances)
    kind = NumberOutcomes if claims.estimate or claims.phase_bits else StateOutcomes
    codes = unpack(outcomes, claims.read_width or claims.phase_bits or len(machine.sys))
    return kind(name, claims, success, codes, chances, shots or 0, counts)


def _nothing_to_run(manifest: Manifest, state: object, path: str | None) -> QasmgenError:
    emit, model = manifest.options.emit, manifest.model
    cause, hint = f"this is a program of --emit {emit}, which measures nothing", None
    if emit == "phase":
        cause = "phase estimation needs a state to start from"
        hint = f"give --state with its {manifest.qubits['sys']:,} bits, variable 0 first"
    elif state is not None:
        cause, hint = f"--state has no meaning for --emit {emit}", "leave --state out"
    elif isinstance(model, MatrixChain):
        last = printable(model.state_labels[-1])
        hint = f"compile with --emit sample, or with --emit search --marked {last}"
    elif isinstance(model, EnergyChain):
        hint = "compile with --emit sample, or with --emit search --below E"
    return QasmgenError(
        cause, hint=hint or "`qasmgen verify` simulates a block encoding", path=path
    )


def _simulate(listing: Listing, machine: Machine, claims: Claims, state: object) -> Floats:
    """For each outcome, the probability that a shot counts and gives it."""
    check_size(claims, gate_count(listing), _MOST_SECONDS)
    measured = (item for item in listing.body if isinstance(item, Measurement))
    read = claims.read_width
    if sum(item.register == "out" for item in measured) < read:
        raise Mismatch("the text does not write all of `out`")
    first = np.zeros((1, machine.width), np.bool_)
    if state is not None:
        first[:, machine.sys] = state_from(claims.chain, state)
    outcome = execute(listing, machine, Branches.of(first), _MOST_SECONDS, read)
    if read:
        return outcome.chances(1 << read)
    qubits, after = machine.clock if claims.phase_bits else machine.sys, outcome.branches
    return sum_by(pack(after.bits(qubits)), np.abs(after.amplitudes) ** 2, 1 << len(qubits))


def _by_turns(
    name: str,
    listing: Listing,
    machine: Machine,
    claims: Claims,
    shots: int | None,
    rng: np.random.Generator,
) -> StateOutcomes:
    """Simulates a direct start as a Bayesian network, which can be sampled at any width."""
    from qasmgen.judge.check.contracts.preparation.rotations import gates_before_reading, read_turns

    table = gates_before_reading(listing, machine.sys, reads=bool(claims.read_width))
    # Later gates only clear the running sums, and leave the distribution of `sys` as it is.
    targets = table["qubits"][np.arange(len(table)), np.maximum(ARITY[table["op"]] - 1, 0)]
    if (
        claims.direct
        and claims.direct.unturns
        and (ARITY[table["op"]] <= 1 + (table["op"] == Op.CX)).all()
    ):
        table = table[: np.flatnonzero(targets < len(machine.sys)).max(initial=0) + 1]
    turns = read_turns(table, machine.approximation)[0]
    tables = [networks.amplitudes_of(qubit, *turn) for qubit, turn in turns.items()]
    most = min(MOST_STATES, _MOST_DRAWN_BITS // 16 // machine.width)
    if listed := support(tables, machine.width, most):
        is_seen = listed[1] ** 2 >= _NEVER
        codes, which = distinct_rows(listed[0][is_seen][:, machine.sys])
        chances = sum_by(which, listed[1][is_seen] ** 2, len(codes))
        chances /= chances.sum()
        return StateOutcomes(
            name, claims, 1.0, codes, chances, shots or 0, rng.multinomial(shots or 0, chances)
        )
    shots, logs = shots or _DEFAULT_DRAWS, networks.log_chances(tables)
    if shots * machine.width > _MOST_DRAWN_BITS:
        raise QasmgenError(
            f"this program has too many outcomes to list, so each of {shots:,} shots must be drawn",
            hint=f"give --shots {_MOST_DRAWN_BITS // machine.width} or fewer",
        )
    drawn = networks.draw(logs, machine.width, shots, rng)
    codes, which = distinct_rows(drawn[:, machine.sys])
    chances = np.zeros(len(codes))
    chances[which] = np.exp(total_at(logs, drawn))
    return StateOutcomes(name, claims, 1.0, codes, chances, shots, np.bincount(which), "drawn")
