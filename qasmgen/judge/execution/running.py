"""`run`: what a program that measures would sample, from a simulation of its own gates."""

from numbers import Integral
from pathlib import PurePath

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError, printable
from qasmgen.judge.check.programs.claims import claims_of
from qasmgen.judge.check.programs.execution import check_size, execute
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.prediction import gibbs_chances, target_chances
from qasmgen.judge.execution.result import Run
from qasmgen.judge.simulator.branches import Branches
from qasmgen.model.chain import EnergyChain, MatrixChain
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Measurement
from qasmgen.output.qasm.reader import read_for

MOST_SECONDS = 180
MOST_SHOTS = 10**15
_NEVER = 1e-20
"""A smaller chance is the simulator's rounding."""


def run_text(
    text: str,
    manifest: Manifest,
    *,
    path: str | None = None,
    shots: int | None = None,
    seed: int = 0,
) -> Run:
    """The exact distribution, and so many `shots` drawn from it."""
    shots = _whole("shots", 0 if shots is None else shots, MOST_SHOTS)
    rng = np.random.default_rng(_whole("seed", seed, 2**63))
    if manifest.options.emit not in ("anneal", "search"):
        raise QasmgenError(
            f"this is a program of --emit {manifest.options.emit}, which measures nothing",
            hint=_way_to_measure(manifest),
            path=path,
        )
    claims = claims_of(manifest)
    chain = claims.chain
    try:
        check_size(claims, sum(manifest.gates.values()), MOST_SECONDS)
        chances = _simulate(text, manifest, path)
    except Mismatch as mismatch:
        hint = "give the manifest that was written with it"
        raise QasmgenError(str(mismatch), hint=hint, path=path) from None
    except QasmgenError as error:
        error.path = error.path or path
        raise
    chances[chances < _NEVER] = 0
    if not (success := min(float(chances.sum()), 1.0)):
        raise QasmgenError("no shot of this text counts", hint="try `qasmgen verify`", path=path)
    chances /= chances.sum()
    counts = rng.multinomial(rng.binomial(shots, success), chances)
    distance = float(np.abs(chances - target_chances(claims)).sum() / 2)
    name, below = PurePath(path or "").name, manifest.options.below
    return Run(name, chain, below, success, chances, gibbs_chances(chain), distance, shots, counts)


def _way_to_measure(manifest: Manifest) -> str:
    if isinstance(model := manifest.model, MatrixChain):
        return f"compile with --emit search --marked {printable(model.state_labels[-1])}"
    if isinstance(model, EnergyChain):
        return "compile with --emit anneal, or with --emit search --below E"
    return "`qasmgen verify` simulates a block encoding"


def _simulate(text: str, manifest: Manifest, path: str | None) -> Floats:
    listing = read_for(manifest, text, path=path)
    machine = Machine.of(listing, manifest)
    measured = (item for item in listing.body if isinstance(item, Measurement))
    if sum(item.register == "out" for item in measured) < len(machine.sys):
        raise Mismatch("the text does not write all of `sys` to `out`")
    start = Branches.of(np.zeros((1, machine.width), np.bool_))
    return execute(listing, machine, start, MOST_SECONDS).chances(1 << len(machine.sys))


def _whole(name: str, value: object, most: int) -> int:
    if not isinstance(value, Integral) or not 0 <= int(value) <= most:
        raise QasmgenError(
            f"--{name} is {value!r}", hint=f"give a whole number from 0 to {most:.0e}"
        )
    return int(value)
