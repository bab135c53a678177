"""`decode`: turns a device's shots into the states or the estimates that they stand for."""

import math
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.judge.check.programs.claims import claims_of
from qasmgen.judge.execution.numbers import NumberOutcomes
from qasmgen.judge.execution.outcomes import distinct_rows
from qasmgen.judge.execution.states import StateOutcomes
from qasmgen.judge.execution.truth import real_energies
from qasmgen.judge.execution.vendors import LOST, Order, Readout, read_shots
from qasmgen.model.chain import EnergyChain
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Measurement
from qasmgen.output.qasm.qiskit_circuit import fingerprint
from qasmgen.output.qasm.reader import read_for
from qasmgen.output.qasm.targets import dialect_of

_RANDOM_STATES = 1024
_FEWEST_JUDGED = 30
_DEVIATIONS = 5


def readout_of(text: str, manifest: Manifest, path: str | None) -> Readout:
    """Finds what the text measures, and refuses a text that does not fit its manifest."""
    options = manifest.options
    if not EMITS[options.emit].measures:
        raise QasmgenError(
            f"this is a program of --emit {options.emit}, which measures nothing",
            hint="compile with --emit sample, search, mean or partition",
            path=path,
        )
    listing = read_for(manifest, text, path=path)
    sizes = {name: size for name in ("out", "fail") if (size := listing.bit_registers.get(name))}
    read = {(m.register, m.bit): m.qubit for m in listing.body if isinstance(m, Measurement)}
    bits = [(name, bit) for name, size in sizes.items() for bit in range(size)]
    if sizes.get("out") != claims_of(manifest).read_width or read.keys() != set(bits):
        cause = "the text does not measure what its manifest says"
        raise QasmgenError(cause, hint="give the manifest that was written with it", path=path)
    is_merged = dialect_of(options.target, options.measure).merges_bits
    has_scrap = options.uncompute == "measure"
    return Readout(sizes, [read[bit] for bit in bits], is_merged, has_scrap, fingerprint(manifest))


def decode_results(
    results: Any, readout: Readout, manifest: Manifest, order: Order | None, name: str | None
) -> StateOutcomes | NumberOutcomes:
    """Keeps the shots that count: `fail` is 0, no qubit was lost, and `out` is an allowed state."""
    claims, tally = claims_of(manifest), read_shots(results, readout, order)
    if not (shots := tally.total()):
        raise QasmgenError("the results hold no shots", hint="run the program with some shots")
    digits = np.frombuffer("".join(tally).encode(), np.uint8).reshape(len(tally), -1)
    counts, width = np.array(list(tally.values()), np.int64), claims.read_width
    codes, is_lost = digits[:, :width] == ord("1"), (digits == ord(LOST)).any(axis=1)
    is_kept = ~is_lost & (digits[:, width:] == ord("0")).all(axis=1)
    dropped = {"lost a qubit": counts[is_lost].sum()}
    if not claims.estimate:
        is_state = claims.chain.space.are_states(codes)
        dropped["gave a state that the model forbids"] = counts[is_kept & ~is_state].sum()
        is_kept &= is_state
    codes, which = distinct_rows(codes[is_kept])
    kept = np.zeros(len(codes), np.int64)
    np.add.at(kept, which, counts[is_kept])
    notes = tuple(f"of the others, {count:,} {why}" for why, count in dropped.items() if count)
    counted, kind = int(kept.sum()), NumberOutcomes if claims.estimate else StateOutcomes
    name, chances = PurePath(name or "").name, kept / max(counted, 1)
    found = kind(name, claims, counted / shots, codes, chances, shots, kept, "device", notes)
    if isinstance(found, StateOutcomes) and _is_worse_than_random(found):
        warn(
            "these shots have higher energies than random states, which noise seldom causes; "
            "check the order of the bits, and that they are this program's"
        )
    return found


def _is_worse_than_random(found: StateOutcomes) -> bool:
    chain = found.chain
    if isinstance(chain, EnergyChain) and found.counted >= _FEWEST_JUDGED:
        with suppress(QasmgenError):
            states = chain.space.random_states(_RANDOM_STATES, np.random.default_rng(0))
            random = real_energies(chain, states)
            spread = random.std() * math.sqrt(1 / found.counted + 1 / _RANDOM_STATES)
            excess = found.chances @ real_energies(chain, found.codes) - random.mean()
            return bool(excess > _DEVIATIONS * spread > 1e-9 * abs(random.mean()))
    return False
