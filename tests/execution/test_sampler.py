"""`Sampler` on our own simulator. tests/vendors runs it on Qiskit's samplers."""

import subprocess
import sys
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest

import qasmgen

pytestmark = pytest.mark.slow

MODEL = dimod.BQM({(0, 1): 1.0, "b": -0.5, 2: 0}, {("b", 2): 0.75, ((0, 1), 2): -1}, 3, "BINARY")


@dimod.testing.load_sampler_bqm_tests(qasmgen.Sampler)
class TestByDimod(unittest.TestCase):
    def test_the_interface(self):
        dimod.testing.assert_sampler_api(qasmgen.Sampler())


@pytest.mark.parametrize("options", [{}, {"start": "uniform"}])
@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_the_samples_follow_the_gibbs_law(vartype, options):
    model, reads = MODEL.change_vartype(vartype, inplace=False), 20_000
    found = qasmgen.Sampler(beta=1.5, error=0.005).sample(model, num_reads=reads, seed=1, **options)
    states = dimod.ExactSolver().sample(model)
    total = np.exp(-1.5 * states.record.energy).sum()
    assert len(found) == reads and len(found.aggregate()) == 8
    for sample, energy, count in found.aggregate().data():
        assert energy == model.energy(sample)
        assert count / reads == pytest.approx(np.exp(-1.5 * energy) / total, abs=0.015)


def test_a_seed_repeats_and_no_seed_does_not():
    sampler = qasmgen.Sampler()
    first, again, free, other = (sampler.sample(MODEL, seed=s) for s in (1, 1, None, None))
    assert first == again and free != other


def test_a_model_too_large_to_list_or_with_no_biases_is_sampled():
    ring = qasmgen.Sampler().sample_ising({}, {(i, (i + 1) % 60): -1 for i in range(60)}, seed=1)
    assert ring.record.energy.mean() == pytest.approx(-60 * np.tanh(1), abs=2.5)
    flat = qasmgen.Sampler().sample_qubo({("a", "a"): 0, ("a", "b"): 0}, seed=1)
    assert len(flat.aggregate()) == 4


def test_another_samplers_parameters_are_ignored_and_bad_ones_refused():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="chain_strength"):
        qasmgen.Sampler().sample(MODEL, chain_strength=2)
    for name in ("num_reads", "beta", "seed", "error"):
        with pytest.raises(qasmgen.QasmgenError, match=f"{name.replace('_', '.')} is -1"):
            qasmgen.Sampler().sample(MODEL, **{name: -1})
    with pytest.raises(qasmgen.QasmgenError, match="not a Qiskit SamplerV2"):
        qasmgen.Sampler(dimod.ExactSolver())


def test_without_dimod_only_the_sampler_is_refused():
    script = (
        "import sys; sys.modules['dimod'] = None; from qasmgen import *; print('ok'); Sampler()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "ok\n" and ".[dimod]" in done.stderr
