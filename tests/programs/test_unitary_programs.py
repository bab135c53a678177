"""Phase estimation and the reflection, by a plain simulation of their text."""

import numpy as np
import pytest

import qasmgen
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table
from tests.programs.models import SMALL, Model, columns

PAIR = Model(2, ((1, (0,)), (-2, (0, 1))), 0.7)


@pytest.mark.parametrize(("method", "bits"), [("coin", 1), ("coin", 3), ("spectral", 4)])
def test_the_clock_reads_the_phase_of_the_walk(method, bits):
    size = 1 << bits
    walk = qasmgen.compile(PAIR.chain(), method=method, emit="phase", bits=bits)
    values, vectors = np.linalg.eigh(PAIR.discriminant())
    powers = np.cos(np.arange(size)[:, None] * np.arccos(np.minimum(values, 1)))
    weights = np.exp(-2j * np.pi * np.outer(np.arange(size), np.arange(size)) / size) @ powers
    wanted = np.einsum("yi,ki,xi->kyx", vectors, weights / size, vectors)
    assert np.abs(columns(walk)[:, 0, 0] - wanted).max() < 1e-9
    assert "measure" not in walk.qasm


def test_a_clock_of_zero_projects_towards_the_gibbs_state():
    kept = columns(SMALL.compile(method="spectral", emit="phase", bits=5))[0, 0, 0]
    amplitudes = np.sqrt(SMALL.gibbs())
    assert np.linalg.norm(kept - np.outer(amplitudes, amplitudes), 2) < 0.08


def test_only_the_first_step_controls_the_encoding():
    text = SMALL.compile(emit="phase", bits=6).qasm
    calls = [line for line in text.splitlines() if line.lstrip().startswith("controlled_encoding")]
    assert len(calls) == 1
    assert not calls[0].startswith(" ")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        (PAIR, {"method": "coin", "error": 0.05}),
        (PAIR, {"method": "szegedy", "error": 1e-3, "basis": "cx"}),
        (PAIR, {"method": "coin", "error": 0.01, "gap": 0.1, "layout": "flat"}),
        (SMALL, {"method": "spectral", "error": 1e-7}),
        (Model.random(1, 3, 2.0, "glauber"), {"method": "spectral", "error": 1e-4}),
        # These two have the eigenvalue −1.
        (Model(2, (), 1.0), {"method": "coin", "error": 0.01}),
        (Model(1, ((1, (0,)),), 0.0), {"method": "coin", "error": 0.01}),
    ],
)
def test_the_reflection_is_within_its_error(model, options):
    program = model.compile(emit="reflect", **options)
    images, amplitudes = columns(program), np.sqrt(model.gibbs())
    wanted = 2 * np.outer(amplitudes, amplitudes) - np.eye(len(amplitudes))
    assert np.linalg.norm(images[0, 0, 0] - wanted, 2) <= options["error"]
    assert np.abs(images[:, 1:]).max(initial=0) < 1e-9
    assert program.qubits.get("clock", 0) <= 1
    assert qasmgen.verify(program).ok


def test_an_explicit_matrix_is_reflected_about_its_stationary_state():
    flows = np.array([[1.0, 2, 0], [2, 1, 3], [0, 3, 4]])
    chain = qasmgen.load(flows / flows.sum(axis=0))
    program = qasmgen.compile(chain, emit="reflect", error=1e-3)
    amplitudes = np.sqrt(flows.sum(axis=0) / flows.sum())
    wanted = 2 * np.outer(amplitudes, amplitudes) - np.eye(3)
    assert np.linalg.norm(columns(program)[0, 0, 0, :3, :3] - wanted, 2) <= 1e-3
    assert qasmgen.verify(program).ok


@pytest.mark.parametrize("settings", [{"accept": "metropolis"}, {"scan": "systematic"}])
def test_a_controlled_reflection_does_nothing_where_its_control_is_zero(settings):
    chain = qasmgen.loads(PAIR.text, **settings)
    plain, program = (
        qasmgen.compile(chain, emit="reflect", error=1e-3, controlled=is_on, basis="cx")
        for is_on in (False, True)
    )
    width, amplitudes = sum(program.qubits.values()), np.sqrt(PAIR.gibbs())
    on = (1 << width - program.qubits["clock"]) + np.arange(4)
    inputs = np.eye(1 << width)[:, [*range(4), *on]]
    images = apply_table(flat_table(read_qasm(program.qasm)), inputs)
    wanted = 2 * np.outer(amplitudes, amplitudes) - np.eye(4)
    assert np.abs(images[:, :4] - inputs[:, :4]).max() < 1e-9
    assert np.linalg.norm(images[on, 4:] - wanted, 2) <= 1e-3
    assert program.gates["cx"] <= plain.gates["cx"] + 20
    assert qasmgen.verify(program).ok
