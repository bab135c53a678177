"""Direct samplers on models of IBM's devices: their routed size, and their distance under noise.

Gates are counted after Qiskit's level 3, over several seeds of its router. The noise is that of
Qiskit's fake backends, simulated locally.
"""

import statistics

from qiskit import transpile
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2, FakeMarrakesh

import qasmgen
from benchmarks.instances import Instances, ferromagnet
from benchmarks.measuring import print_table

SEEDS = range(20)
SHOTS = 100_000


def report(instances: Instances) -> None:
    models = {
        "ring of 8, β = 0.5": ferromagnet((8,), beta=0.5),
        "3 × 3 torus, β = 0.3": ferromagnet((3, 3), beta=0.3),
    }
    if instances.corpus:
        evidence = {"xray": "yes", "dysp": "yes"}
        models["Asia, given xray and dysp"] = qasmgen.load(
            instances.corpus / "bif/asia.bif", given=evidence
        )
    device = FakeMarrakesh()
    print_table(
        f"Two-qubit gates on FakeMarrakesh: the median and range over {len(SEEDS)} seeds",
        ["Model", "CX as compiled", "Routed", "Routed, with couplings"],
        (_sizes(name, chain, device) for name, chain in models.items()),
    )
    print_table(
        f"Total variation from the Gibbs distribution, over {SHOTS:,} shots",
        ["Model", "Noise model", "With noise", "The program alone", "Shot noise alone"],
        (row for each in (device, FakeGuadalupeV2()) for row in _distances(models, each)),
    )


def _compiled(chain, device=None) -> qasmgen.Program:
    return qasmgen.compile(chain, emit="sample", basis="cx", couplings=device)


def _routed(program: qasmgen.Program, device, seed: int):
    return transpile(program.to_qiskit(), device, optimization_level=3, seed_transpiler=seed)


def _sizes(name: str, chain, device) -> list[object]:
    plain, cells = _compiled(chain), []
    for program in (plain, _compiled(chain, device)):
        counts = [_routed(program, device, seed).num_nonlocal_gates() for seed in SEEDS]
        cells.append(f"{statistics.median(counts):g} ({min(counts)} to {max(counts)})")
    return [name, plain.gates["cx"], *cells]


def _distances(models: dict, device):
    noise = {"noise_model": NoiseModel.from_backend(device), "method": "density_matrix"}
    sampler = SamplerV2(seed=1, options={"backend_options": noise})
    for name, chain in models.items():
        program = _compiled(chain, device)
        result = sampler.run([_routed(program, device, 2)], shots=SHOTS).result()
        found, ideal = qasmgen.decode(program, result), qasmgen.run(program)
        yield (
            name,
            type(device).__name__,
            found.total_variation,
            ideal.total_variation,
            found.shot_noise,
        )
