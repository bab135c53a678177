"""What a manifest says of its program. The checks hold the text to it, and it to the chain."""

from dataclasses import dataclass, field, replace

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, pack
from qasmgen.base.catalogue import METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.judge.check.programs.polynomial import Filter
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, SystematicScan
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.record import Manifest

_MOST_BITS = 62


def _no_rounds() -> Floats:
    return np.zeros((0, 2))


@dataclass(frozen=True, eq=False)
class Stage:
    chain: Chain
    filter: Filter
    phase_filter: Filter | None = None
    """In an amplified schedule, for the phases on this stage's |π⟩."""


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
    classes: tuple[tuple[int, ...], ...] = ()
    """Those of the scan, if the filters are made of half steps."""
    stages: tuple[Stage, ...] = ()
    stage_overlap: float = 1.0
    stage_rounds: Floats = field(default_factory=_no_rounds)
    """The amplification from each stage's |π⟩ to the next, if their overlap is that at least."""
    reflection: Filter | None = None
    band: tuple[float, float] = (-1.0, 1.0)
    """For a reflection: where every eigenvalue of Q but the top one was taken to lie."""
    overlap: float = 1.0
    rounds: Floats = field(default_factory=_no_rounds)
    """For each round of a search, its phase on the states not sought and its phase on |π⟩."""
    comparator: str | None = None
    """The part that leaves a work qubit at 1 where the energy is too high. Without one, a single
    part inverts `clock[0]` on the states not sought."""
    marked: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The states that a search on a matrix is for."""

    @property
    def emit(self) -> str:
        return self.manifest.options.emit

    @property
    def measures(self) -> bool:
        return self.emit in ("anneal", "search")

    @property
    def shift(self) -> float:
        """U's block is (Q − shift · I) / (1 − shift)."""
        return METHODS[self.manifest.options.method].shift

    @property
    def steps(self) -> int:
        """Whole or half."""
        return (1 << self.bits) - 1 + sum(each.degree * times for each, times in self._filters)

    @property
    def tolerance(self) -> float:
        """For an amplitude after the whole program: what is rounded in Q adds up over the steps."""
        slope = 4.0**self.bits + sum(f.slope * (2 * n if n > 1 else n) for f, n in self._filters)
        return 1e-9 + slope * (self.manifest.error / (1 - self.shift) + 1e-14)

    @property
    def _filters(self) -> list[tuple[Filter, int]]:
        """Each with the most times that it runs."""
        found = [(stage.filter, 1) for stage in self.stages]
        in_stage = 4 * len(self.stage_rounds)
        found += [(stage.phase_filter, in_stage) for stage in self.stages if stage.phase_filter]
        if self.reflection:
            found.append((self.reflection, 2 * (len(self.rounds) if self.measures else 1)))
        return found

    def are_sought(self, codes: Bits) -> Bits:
        if isinstance(self.chain, MatrixChain):
            return np.isin(pack(codes), self.marked)
        energy, below = self.chain.energy, self.manifest.options.below
        assert below is not None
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
    kinds = EnergyChain if options.emit == "anneal" else EnergyChain | MatrixChain
    Field(chain, "model").require(isinstance(chain, kinds), f"suit --emit {options.emit}")
    Field(options.method, "method").choice(METHODS)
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
    if "half_steps" in record.mapping():
        scan = chain.proposal if isinstance(chain, EnergyChain) and not chain.lazy else None
        record["half_steps"].require(isinstance(scan, SystematicScan), "be of a systematic scan")
        assert isinstance(scan, SystematicScan)
        claims = replace(claims, classes=scan.classes)
    if options.emit == "reflect":
        lowest, highest = np.clip(record["band"].reals(2), -1, 1).tolist()
        return replace(claims, reflection=Filter.read(record["reflection"]), band=(lowest, highest))
    claims = replace(claims, success=record["success"].real(0))
    if isinstance(chain, EnergyChain):
        claims = _with_stages(claims, chain, record)
    return claims if options.emit == "anneal" else _with_search(claims, record)


def _with_stages(claims: Claims, chain: EnergyChain, record: Field) -> Claims:
    filters = [Filter.read(entry) for entry in record["filters"].items()]
    betas = record["schedule"].reals(len(filters)).tolist()
    record["schedule"].require(betas[-1:] == [chain.beta], "end at the model's beta")
    stages = [Stage(replace(chain, beta=b), f) for b, f in zip(betas, filters, strict=True)]
    if "amplification" not in record.mapping():
        return replace(claims, stages=tuple(stages))
    entry = record["amplification"]
    phases = [Filter.read(each) for each in entry["filters"].items()]
    entry["filters"].require(len(phases) == len(stages), "have one for each temperature")
    return replace(
        claims,
        stages=tuple(replace(s, phase_filter=f) for s, f in zip(stages, phases, strict=True)),
        stage_overlap=min(entry["overlap"].real(0), 1.0),
        stage_rounds=_rounds(entry),
    )


def _with_search(claims: Claims, record: Field) -> Claims:
    chain, options = claims.chain, Field(claims.manifest.options, "options")
    if isinstance(chain, MatrixChain):
        numbers = {str(label): number for number, label in enumerate(chain.state_labels)}
        marked = [numbers.get(s, numbers.get(s.strip())) for s in options.value.marked or ()]
        options.require(marked and None not in marked, "mark states of the chain")
        claims = replace(claims, marked=np.unique(np.array(marked, np.int64)))
    else:
        options.require(options.value.below is not None, "give the energy sought")
    return replace(
        claims,
        reflection=Filter.read(record["reflection"]),
        overlap=min(record["overlap"].real(0), 1.0),
        rounds=_rounds(record),
        comparator=record["comparator"].text() if "comparator" in record.mapping() else None,
    )


def _rounds(entry: Field) -> Floats:
    return np.reshape([each.reals(2) for each in entry["rounds"].items()], (-1, 2))
