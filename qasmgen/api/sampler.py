"""`Sampler`: qasmgen behind the interface of dimod's samplers."""

import math
from contextlib import suppress
from typing import Annotated, Any

import numpy as np

from qasmgen.api.calling import public
from qasmgen.api.circuits import compile, decode, run
from qasmgen.api.models import load
from qasmgen.api.program import Program
from qasmgen.base.declaring import Option, declared, whole
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.base.extras import MissingExtra, require
from qasmgen.base.options import SEED, Options

_Base: Any = object
with suppress(MissingExtra):  # `from qasmgen import *` must work without dimod
    _Base = require("dimod", extra="dimod", purpose="Sampler").Sampler

_FIXED = ("emit", "steps", "controlled", "bits", "of", "confidence", "below", "marked", "overlap")
_PARAMETERS = ("num_reads", "beta", *(name for name in declared(Options) if name not in _FIXED))
_SPARE_DEVIATIONS = 6


class Sampler(_Base):  # type: ignore[misc]
    """A dimod sampler that draws from the Gibbs distribution by running a compiled circuit.

    It runs on qasmgen's simulator, or on `sampler`, which is any Qiskit `SamplerV2`. Circuits are
    transpiled for that sampler's backend. `defaults` hold for every call of `sample`.

    >>> found = qasmgen.Sampler().sample_ising({"a": 1}, {("a", "b"): -1}, beta=2, seed=1)
    >>> len(found), float(found.first.energy)
    (100, -2.0)
    """

    def __init__(self, sampler: Any = None, **defaults: Any) -> None:
        self._dimod = require("dimod", extra="dimod", purpose="qasmgen.Sampler")
        if sampler is not None and (hasattr(sampler, "target") or not hasattr(sampler, "run")):
            raise QasmgenError(
                f"an object of type {type(sampler).__name__} is not a Qiskit SamplerV2",
                hint="wrap a backend as qiskit.primitives.BackendSamplerV2(backend=backend)",
            )
        self._sampler, self._defaults = sampler, self.remove_unknown_kwargs(**defaults)

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`: `num_reads`, `beta`, and the options of `compile`."""
        return {name: [] for name in _PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        """What runs the circuits."""
        return {"sampler": "qasmgen" if self._sampler is None else type(self._sampler).__name__}

    def sample(self, bqm: Any, **parameters: Any) -> Any:
        """Draw `num_reads` samples, 100 by default, with weights e^(−`beta` × energy).

        A `seed` makes the simulator's samples repeat. A noisy device may give fewer samples,
        because the shots that fail the program's checks are dropped.
        """
        options = self._defaults | self.remove_unknown_kwargs(**parameters)
        own = {name: options.pop(name) for name in ("num_reads", "beta", "seed") if name in options}
        return self._sample(bqm, options, **own)

    @public
    def _sample(
        self,
        bqm: Any,
        options: dict[str, Any],
        *,
        num_reads: Annotated[int, Option("how many samples to draw", whole(1))] = 100,
        beta: float = 1.0,
        seed: Annotated[int | None, SEED] = None,
    ) -> Any:
        reads, rng = num_reads, np.random.default_rng(seed)
        if not len(bqm.variables):
            return self._dimod.SampleSet.from_samples_bqm((np.empty((reads, 0)), []), bqm)
        # Every acceptance rule gives the same distribution; Glauber's is aperiodic even at β = 0.
        program = self._compile(load(bqm, beta=beta, accept="glauber"), options)
        shots = _shots_for(reads, program.to_dict()["algorithm"]["success"])
        found = self._run(program, shots, int(rng.integers(1 << 31))).to_sampleset()
        rows = rng.permutation(np.repeat(found.record.sample, found.record.num_occurrences, axis=0))
        if len(rows) < reads:
            warn(f"only {len(rows):,} of {shots:,} shots count, and {reads:,} were asked for")
        info = {"beta": beta, "shots": shots, "success": found.info["success"]}
        samples = rows[:reads].astype(np.int8), list(found.variables)
        return self._dimod.SampleSet.from_samples_bqm(samples, bqm, info=info)

    @property
    def _backend(self) -> Any:
        """The sampler's backend, which Qiskit keeps in a property, a method or a private field."""
        backend = getattr(self._sampler, "backend", getattr(self._sampler, "_backend", None))
        return backend() if callable(backend) else backend

    def _compile(self, chain: Any, options: dict[str, Any]) -> Program:
        """Compiles a sampler, with a direct start if possible, which simulates at any width."""
        options = {"emit": "sample", "basis": "cx"} | options
        direct: dict[str, Any] = {"start": "direct"}
        if getattr(self._backend, "coupling_map", None):
            direct["couplings"] = self._backend
        elif self._sampler is not None and self._backend is None:
            options.setdefault("measure", "last")  # StatevectorSampler cannot measure midway
        with suppress(QasmgenError):
            return compile(chain, **direct | options)
        return compile(chain, **options)

    def _run(self, program: Program, shots: int, seed: int) -> Any:
        if self._sampler is None:
            return run(program, shots=shots, seed=seed)
        circuit = program.to_qiskit()
        if (backend := self._backend) is not None:
            qiskit = require("qiskit", extra="qiskit", purpose="a SamplerV2")
            circuit = qiskit.transpile(circuit, backend, optimization_level=3, seed_transpiler=seed)
        return decode(program, self._sampler.run([circuit], shots=shots).result())


def _shots_for(reads: int, success: float) -> int:
    """Enough shots that, without noise, at least `reads` almost surely pass postselection."""
    spare = _SPARE_DEVIATIONS * math.sqrt(1 - success)
    return math.ceil((reads + spare * math.sqrt(reads) + spare**2) / success)
