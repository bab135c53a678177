"""`run`: what a program that measures would sample, from a simulation of its own gates."""

from dataclasses import dataclass
from numbers import Integral
from pathlib import PurePath
from typing import Any

import numpy as np

from qasmgen.arrays import Floats, Ints, unpack
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.space import state_text
from qasmgen.check.programs.claims import claims_of
from qasmgen.check.programs.execution import check_size, execute
from qasmgen.check.programs.machine import Machine, Mismatch
from qasmgen.check.programs.prediction import gibbs_chances, target_chances
from qasmgen.errors import QasmgenError, printable
from qasmgen.manifest.record import Manifest
from qasmgen.qasm.listing import Measurement
from qasmgen.qasm.reader import read_qasm
from qasmgen.simulator.branches import Branches

MOST_SECONDS = 180
MOST_SHOTS = 10**15
_NEVER = 1e-20
"""A smaller chance is the simulator's rounding."""


@dataclass(frozen=True, eq=False)
class Run:
    """Arrays are indexed by the number in `out`."""

    name: str
    """Of the file, if there was one."""
    chain: EnergyChain
    below: float | None
    """The highest energy sought, if the program is a search."""
    success: float
    """The chance that a shot counts."""
    chances: Floats
    """Among the shots that count."""
    gibbs: Floats
    distance: float
    """In total variation, from the Gibbs distribution over the states sought."""
    shots: int
    counts: Ints
    """Of the shots that counted."""

    @property
    def likeliest(self) -> Ints:
        """Every outcome that can occur, likeliest first."""
        order = np.argsort(-self.chances.round(12), kind="stable")
        return order[self.chances[order] > 0]

    def energies(self, codes: Ints) -> Floats:
        energy = self.chain.energy
        levels = energy.levels(unpack(codes, self.chain.space.width))
        return np.array([float(energy.value(level)) for level in levels])

    def to_dict(self) -> dict[str, Any]:
        codes = self.likeliest
        states = [state_text(self.chain.space, code) for code in codes]

        def by_state(values: Floats | Ints) -> dict[str, Any]:
            return dict(zip(states, values.tolist(), strict=True))

        return {
            "success": self.success,
            "distribution": by_state(self.chances[codes]),
            "gibbs": by_state(self.gibbs[codes]),
            "energies": by_state(self.energies(codes)),
            "total_variation": self.distance,
            "variables": list(self.chain.space.labels),
            "shots": self.shots,
            "counts": {state: n for state, n in by_state(self.counts[codes]).items() if n},
        }

    def rows(self, limit: int | None = None) -> tuple[list[str], list[list[str]]]:
        """A table of the likeliest states: each variable's value, then the numbers."""
        space, codes = self.chain.space, self.likeliest[:limit]
        bits = unpack(codes, space.width)
        columns = [
            (printable(label), "d", space.values_of(variable, bits))
            for variable, label in enumerate(space.labels)
        ]
        numbers = [
            ("energy", ".10g", self.energies(codes)),
            ("probability", "#.4g", self.chances[codes]),
            ("Gibbs", "#.4g", self.gibbs[codes]),
            *([("shots", ",d", self.counts[codes])] if self.shots else []),
        ]
        cells = [[format(v, form) for v in values] for _, form, values in [*columns, *numbers]]
        return [each[0] for each in [*columns, *numbers]], list(map(list, zip(*cells, strict=True)))

    def lines(self) -> list[str]:
        """What the table does not say."""
        counted = f" ({self.counts.sum():,} of {self.shots:,} did)" if self.shots else ""
        sought = "" if self.below is None else f" over energies of at most {self.below:g}"
        return [
            f"a shot counts with probability {self.success:.4g}{counted}",
            f"total variation from the Gibbs distribution{sought}: {self.distance:.3g}",
        ]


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
            hint="compile with --emit anneal or --emit search",
            path=path,
        )
    claims = claims_of(manifest)
    chain = claims.chain
    assert isinstance(chain, EnergyChain)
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
    name, bound = PurePath(path or "").name, manifest.options.below
    below = None if bound is None else float(bound)
    return Run(name, chain, below, success, chances, gibbs_chances(chain), distance, shots, counts)


def _simulate(text: str, manifest: Manifest, path: str | None) -> Floats:
    listing = read_qasm(text, path=path)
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
