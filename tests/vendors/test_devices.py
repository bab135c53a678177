"""Programs that are fitted to a device, routed for it, and sampled through Qiskit's primitives."""

import statistics

import numpy as np
import pytest
from qiskit import qasm2, qasm3, transpile
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

import qasmgen
from qasmgen.cli.main import main

pytestmark = pytest.mark.slow

MODEL = {"a": 1.0, "b": -0.5, "c": 0.2}, {("a", "b"): 0.25, ("b", "c"): -0.5, ("a", "c"): 0.5}
CHAIN = qasmgen.ising(*MODEL)


def line(qubits):
    return GenericBackendV2(qubits, coupling_map=CouplingMap.from_line(qubits), seed=1)


def ferromagnet(shape, beta):
    grid = np.arange(np.prod(shape)).reshape(shape)
    sides = (zip(grid.flat, np.roll(grid, 1, axis).flat, strict=True) for axis in range(grid.ndim))
    return qasmgen.ising({}, {(int(i), int(j)): -1 for side in sides for i, j in side}, beta=beta)


def test_a_start_that_is_fitted_to_the_device_routes_in_few_gates():
    device = pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeMarrakesh()
    routers = [generate_preset_pass_manager(3, device, seed_transpiler=seed) for seed in range(5)]
    for shape, beta, most in (((8,), 0.5, 26), ((3, 3), 0.3, 100)):
        options = {"emit": "sample", "basis": "cx", "couplings": device}
        program = qasmgen.compile(ferromagnet(shape, beta), **options)
        counts = [router.run(program.to_qiskit()).count_ops()["cz"] for router in routers]
        assert statistics.median(counts) <= most
        assert qasmgen.verify(program).proved and qasmgen.run(program).total_variation <= 0.05


def test_couplings_may_be_pairs_or_a_backend_and_must_hold_the_start():
    forms = [(1, 0), (1, 2)], "0-1,1-2", line(3), CouplingMap.from_line(3)
    assert len({qasmgen.compile(CHAIN, emit="sample", couplings=each).qasm for each in forms}) == 1
    with pytest.raises(qasmgen.QasmgenError, match="connects at most 2 qubits"):
        qasmgen.compile(CHAIN, emit="sample", couplings=[(0, 1), (2, 3)])


@pytest.mark.parametrize("exporter", [qasm2, qasm3])
@pytest.mark.parametrize(("emit", "status"), [("sample", 0), ("anneal", 0), ("state", 2)])
def test_a_routed_text_is_never_called_wrong(exporter, emit, status, tmp_path, capsys):
    program, routed = qasmgen.compile(CHAIN, emit=emit, basis="cx"), tmp_path / "routed.qasm"
    program.write(tmp_path / "a.qasm")
    width = sum(program.qubits.values())
    layout = list(range(2, width + 2))[::-1]
    circuit = transpile(program.to_qiskit(), line(12), initial_layout=layout, seed_transpiler=1)
    words = ["verify", str(routed), "--manifest", str(tmp_path / "a.qasm.json")]
    routed.write_text(exporter.dumps(circuit))
    assert main(words) == status
    circuit.data.remove(next(gate for gate in circuit.data if gate.name == "cx"))
    routed.write_text(exporter.dumps(circuit))
    assert main(words) == 2
    assert "on a device's qubits" in capsys.readouterr().err


def test_every_form_of_a_qiskit_result_gives_the_same_counts():
    aer = pytest.importorskip("qiskit_aer")
    program = qasmgen.compile(CHAIN, emit="anneal", measure="last", error=0.3, basis="cx")
    circuit = program.to_qiskit()
    result = StatevectorSampler(seed=1).run([circuit], shots=200).result()
    forms = result, result[0], result[0].data, result[0].join_data()
    found = [qasmgen.decode(program, form).counts for form in forms]
    found.append(qasmgen.decode(program, result[0].join_data().get_counts(), order="qiskit").counts)
    assert found == [found[0]] * 5 and next(iter(found[0])) == "100"

    plain = aer.AerSimulator(seed_simulator=1).run(circuit, shots=200, memory=True).result()
    found = [qasmgen.decode(program, form).counts for form in (plain, plain.get_counts())]
    found.append(qasmgen.decode(program, plain.get_memory(), order="qiskit").counts)
    assert found == [found[0]] * 3 and next(iter(found[0])) == "100"
    with pytest.raises(qasmgen.QasmgenError, match="have 3 bits"):
        qasmgen.decode(program, result[0].data.out)
    with pytest.raises(qasmgen.QasmgenError, match="contradicts"):
        qasmgen.decode(program, plain, order="braket")


def test_the_results_of_another_program_of_the_same_width_are_refused(tmp_path):
    program = qasmgen.compile(CHAIN, emit="sample")
    program.write(tmp_path / "a.qasm")
    job = StatevectorSampler(seed=1).run([program.to_qiskit()], shots=10)
    assert qasmgen.decode(tmp_path / "a.qasm", job.result()).shots == 10
    with pytest.raises(qasmgen.QasmgenError, match="another program"):
        qasmgen.decode(qasmgen.compile(qasmgen.ising(*MODEL, beta=2), emit="sample"), job.result())
    with pytest.raises(qasmgen.QasmgenError, match=r"\.result\(\)"):
        qasmgen.decode(program, job)


@pytest.mark.parametrize("options", [{}, {"start": "uniform", "error": 0.2}])
@pytest.mark.parametrize("kind", ["statevector", "backend", "aer"])
def test_the_dimod_sampler_runs_on_any_of_qiskits(kind, options):
    aer = pytest.importorskip("qiskit_aer.primitives")
    quiet = GenericBackendV2(8, coupling_map=CouplingMap.from_line(8), noise_info=False)
    sampler = {
        "statevector": StatevectorSampler(seed=1),
        "backend": BackendSamplerV2(backend=quiet, options={"seed_simulator": 1}),
        "aer": aer.SamplerV2(seed=1),
    }[kind]
    fields, couplings = {"a": 1.0, "b": -0.5}, {("a", "b"): 0.25}
    found = qasmgen.Sampler(sampler).sample_ising(
        fields, couplings, num_reads=300, seed=1, **options
    )
    weights = np.exp([1.75, 0.25, -0.75, -1.25])
    assert len(found) == 300 and found.first.sample == {"a": -1, "b": 1}
    assert np.mean(found.record.energy == -1.75) == pytest.approx(
        weights[0] / weights.sum(), abs=0.1
    )
