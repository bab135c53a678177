"""What a manifest says of its program. The checks hold the text to it, and it to the chain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from qasmgen.arrays import Bits, Complexes, Floats
from qasmgen.chains.chain import Chain, EnergyChain, MatrixChain
from qasmgen.errors import QasmgenError
from qasmgen.manifest.fields import Field
from qasmgen.manifest.record import Manifest

_MOST_DEGREE = 1 << 20
_MOST_BITS = 62
_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Filter:
    """P(λ) = T_L(x / γ) / T_L(1 / γ), where x = a + (1 − a) λ."""

    degree: int
    """L."""
    width: float
    """√(1 − γ²)."""
    laziness: float
    """a."""

    @property
    def leak(self) -> float:
        """The most that |P| reaches where |x| ≤ γ. Beyond that, it grows with |x|."""
        return 1 / math.cosh(self.degree * math.atanh(self.width))

    @property
    def slope(self) -> float:
        return self.degree / self.width

    def applied(self, times_q: Callable[[Complexes], Complexes], vector: Complexes) -> Complexes:
        """P(Q) times `vector`, by the Chebyshev recurrence."""
        edge = math.sqrt((1 - self.width) * (1 + self.width))

        def step(current: Complexes) -> Complexes:
            return (self.laziness * current + (1 - self.laziness) * times_q(current)) / edge

        before, now = vector, step(vector)
        for _ in range(self.degree - 1):
            before, now = now, 2 * step(now) - before
        return now * self.leak

    def at(self, eigenvalues: Floats) -> Floats:
        ones = np.ones(len(eigenvalues), np.complex128)
        return self.applied(lambda vector: eigenvalues * vector, ones).real


@dataclass(frozen=True, eq=False)
class Stage:
    chain: Chain
    filter: Filter


@dataclass(frozen=True, eq=False)
class Claims:
    manifest: Manifest
    chain: Chain
    parts: dict[str, tuple[int, int]]
    """For each named part, the gates before its first use and the gates in it."""
    assumed: tuple[str, ...] = ()
    bits: int = 0
    error: float = 0.0
    success: float = 0.0
    stages: tuple[Stage, ...] = ()
    reflection: Filter | None = None
    band: tuple[float, float] = (-1.0, 1.0)
    """For a reflection: where every eigenvalue but the top one was taken to lie."""
    overlap: float = 1.0
    rounds: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """For each round of a search, its phase on the states not sought and its phase on |π⟩."""

    @property
    def emit(self) -> str:
        return self.manifest.options.emit

    @property
    def steps(self) -> int:
        steps = (1 << self.bits) - 1 + sum(stage.filter.degree for stage in self.stages)
        return steps + self._reflections * 2 * (self.reflection.degree if self.reflection else 0)

    @property
    def _reflections(self) -> int:
        return len(self.rounds) if self.stages else 1

    @property
    def tolerance(self) -> float:
        """For an amplitude after the whole program: what is rounded in Q adds up over the steps."""
        slope = 4.0**self.bits + sum(stage.filter.slope for stage in self.stages)
        if self.reflection:
            slope += 4 * self._reflections * self.reflection.slope
        return 1e-9 + slope * (self.manifest.error + 1e-14)

    def are_sought(self, codes: Bits) -> Bits:
        below = self.manifest.options.below
        assert isinstance(self.chain, EnergyChain) and below is not None
        energy = self.chain.energy
        levels, which = np.unique(energy.levels(codes), return_inverse=True)
        are_low = np.array([energy.value(level) <= below for level in levels], np.bool_)
        return are_low[which]


def claims_of(manifest: Manifest) -> Claims:
    try:
        return _read(manifest, Field(manifest.algorithm, "algorithm"))
    except QasmgenError as error:
        raise QasmgenError(
            f"not a sound manifest: {error.cause}", hint="compile the program again"
        ) from error


def _read(manifest: Manifest, record: Field) -> Claims:
    chain, options = manifest.model, manifest.options
    kinds = EnergyChain if options.emit in ("anneal", "search") else EnergyChain | MatrixChain
    Field(chain, "model").require(isinstance(chain, kinds), f"suit --emit {options.emit}")
    assert isinstance(chain, EnergyChain | MatrixChain)
    places = {
        name: record["parts"][name].indices(2**63 - 1, 2) for name in record["parts"].mapping()
    }
    claims = Claims(manifest, chain, {name: (int(a), int(b)) for name, (a, b) in places.items()})
    if options.emit == "phase":
        Field(options, "options").require(0 < (options.bits or 0) <= _MOST_BITS, "give the bits")
        return replace(claims, bits=options.bits or 0)
    assumed = tuple(name.text() for name in record["assumed"].items())
    claims = replace(claims, assumed=assumed, error=record["error"].real(0))
    if options.emit == "reflect":
        lowest, highest = np.clip(record["band"].reals(2), -1, 1).tolist()
        return replace(claims, reflection=_filter(record["reflection"]), band=(lowest, highest))
    assert isinstance(chain, EnergyChain)
    filters = record["filters"].items()
    betas = record["schedule"].reals(len(filters)).tolist()
    record["schedule"].require(betas[-1:] == [chain.beta], "end at the model's beta")
    stages = (
        Stage(replace(chain, beta=b), _filter(f)) for b, f in zip(betas, filters, strict=True)
    )
    claims = replace(claims, stages=tuple(stages), success=record["success"].real(0))
    if options.emit == "anneal":
        return claims
    Field(options, "options").require(options.below is not None, "give the energy sought")
    return replace(
        claims,
        reflection=_filter(record["reflection"]),
        overlap=min(record["overlap"].real(0), 1.0),
        rounds=np.reshape([each.reals(2) for each in record["rounds"].items()], (-1, 2)),
    )


def _filter(entry: Field) -> Filter:
    degree, width, laziness = (
        entry["degree"].whole(1),
        entry["width"].real(),
        entry["laziness"].real(0),
    )
    entry.require(
        degree <= _MOST_DEGREE
        and 0 < width < 1
        and laziness < 1
        and degree * math.atanh(width) < _LARGEST_EXPONENT,
        "describe a filter",
    )
    return Filter(degree, width, laziness)
