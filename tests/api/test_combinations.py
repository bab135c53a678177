"""Options that are tested apart elsewhere, here together: pairs of values, on tiny chains."""

import itertools
import re
import warnings
from unittest.mock import patch

import numpy as np
import pytest
from numpy.polynomial import chebyshev

import qasmgen
from qasmgen.driver.estimation import bill as bills

pytest.importorskip("qiskit")

from tests.api.pairs import MODELS, compiled, covering_cases, gibbs, name_of
from tests.by_qiskit import Run

pytestmark = pytest.mark.slow

FACTORS = {
    "model": list(MODELS),
    "beta": [0, 0.7, 6],
    "lazy": [False, True],
    "accept": [None, "metropolis", "glauber"],
    "scan": [None, "random", "systematic"],
    "method": ["auto", "hadamard", "hadamard-svd", "coin", "szegedy", "spectral", "heat-bath"],
    "emit": ["block", "walk", "phase", "reflect", "anneal", "search"],
    "basis": ["toffoli", "cx", "clifford+t"],
    "uncompute": ["gates", "measure"],
    "controlled": [False, True],
    "layout": [None, "flat", "nested"],
    "optimize": ["qubits", "gates"],
    "max_qubits": [None, 6, 16],
}
OF_THE_CHAIN = ("beta", "lazy", "accept", "scan")
DEAR = {
    "beta": (6,),
    "method": ("hadamard-svd", "spectral"),
    "emit": ("reflect", "anneal", "search"),
    "basis": ("clifford+t",),
}
"""Each of these multiplies the length of a text."""
DEAR_ONES_TAKEN = {"single": 4, "matrix": 2, "isolated": 2, "ones": 1, "mixed": 1}
"""How many of them a model takes in one case, so that all stays quick."""
ERROR = 0.2


def is_meant(case):
    """Whether the manual offers these together. A case may have only some of its keys."""

    def has(**values):
        return all(key in case and case[key] in among for key, among in values.items())

    by_moves = ("hadamard", "hadamard-svd", "coin", "szegedy")
    no_scan = {"model": ("ones", "permutation", "moves", "matrix")}
    return not (
        has(controlled=[True], emit=("phase", "reflect", "anneal", "search"))
        or has(method=by_moves[:2], emit=("phase", "reflect", "anneal", "search"))
        or has(method=by_moves, scan=["systematic"])
        or any(
            has(**scanned, **other)
            for scanned in ({"scan": ["systematic"]}, {"method": ["heat-bath"]})
            for other in (no_scan, {"accept": ["metropolis"]})
        )
        or has(model=["matrix"], method=by_moves[:3])
        or has(model=["matrix"], emit=["anneal"])
        or has(model=["matrix"], accept=("metropolis", "glauber"))
        or has(model=["matrix"], scan=["random"])
    )


def is_quick(case):
    dear = sum(case.get(key) in among for key, among in DEAR.items())
    return dear <= DEAR_ONES_TAKEN.get(case.get("model", "single"), 0)


def proposal(model):
    states, count = np.array(model.states), len(model.moduli)
    differs = states[:, None] != states[None]
    if model.moves:
        moved = [(w, np.array([move(*x) for x in model.states])) for w, move in model.moves]
        weights = sum(w * (states[:, None] == after).all(axis=2) for w, after in moved)
        return weights / weights.sum(axis=0)
    if model.keeps:
        chances = (differs.sum(axis=2) == 2) / (count * (count - 1) / 2)
        return chances + np.diag(1 - chances.sum(axis=0))
    return (differs.sum(axis=2) == 1) * (differs / (np.array(model.moduli) - 1)).sum(axis=2) / count


def resampling(model, beta, variable):
    """The discriminant of drawing one variable afresh."""
    others = np.delete(np.array(model.states), variable, axis=1)
    agrees = (others[:, None] == others[None]).all(axis=2)
    law = gibbs(model, beta) / (agrees @ gibbs(model, beta))
    return agrees * np.sqrt(np.outer(law, law))


def discriminant(model, case, manifest):
    beta, identity = case["beta"], np.eye(len(model.states))
    if model.rows is not None:
        q = np.sqrt(model.rows * model.rows.T)
    elif case["scan"] == "systematic":
        forth = identity
        for variable in itertools.chain(*manifest["classes"]):
            forth = resampling(model, beta, variable) @ forth
        assert sorted(itertools.chain(*manifest["classes"])) == list(range(len(model.moduli)))
        q = forth.T @ forth
    elif case["method"] == "heat-bath":
        q = np.mean([resampling(model, beta, k) for k in range(len(model.moduli))], axis=0)
    else:
        ratio = np.exp(-beta * np.subtract.outer(model.energies, model.energies))
        accepted = ratio / (1 + ratio) if case["accept"] == "glauber" else np.minimum(ratio, 1)
        p = proposal(model) * accepted
        p += np.diag(1 - p.sum(axis=0))
        q = np.sqrt(np.abs(p * p.T))
    return (identity + q) / 2 if case["lazy"] else q


def power(block, steps):
    values, vectors = np.linalg.eigh(block)
    return vectors * chebyshev.chebval(values, [0] * steps + [1]) @ vectors.T


def arguments(case):
    model = MODELS[case["model"]]
    loading = {key: case[key] for key in OF_THE_CHAIN}
    options = {key: case[key] for key in case if key not in (*OF_THE_CHAIN, "model")}
    if model.rows is not None:
        del loading["beta"]
    if case["basis"] == "clifford+t":
        options["precision"] = 0.01
    if case["emit"] == "search":
        is_matrix = model.rows is not None
        options |= {"marked": [0]} if is_matrix else {"below": model.energies.min() + 0.001}
    settings = {"walk": {"steps": 2}, "phase": {"bits": 2}, "block": {}}
    return loading, options | settings.get(case["emit"], {"error": ERROR})


def judge_samples(model, case, program, run):
    _, rows, amplitudes = run.entries()
    codes = sum((rows >> qubit & 1) << place for place, qubit in enumerate(run.out))
    found = np.bincount(codes.astype(int), np.abs(amplitudes) ** 2, 1 << program.qubits["sys"])
    wanted = gibbs(model, case["beta"])
    if case["emit"] == "search":
        is_matrix = model.rows is not None
        wanted *= model.codes == 0 if is_matrix else model.energies < model.energies.min() + 0.001
    success = found.sum()
    assert success >= (1 / 2 if case["emit"] == "anneal" else 1 / 3)
    assert 1 - np.minimum(found[model.codes] / success, wanted / wanted.sum()).sum() <= ERROR
    assert qasmgen.run(program).success == pytest.approx(success, abs=1e-6)


def judge_block(model, case, program, run):
    manifest, sizes = program.to_dict(), program.qubits
    count, clock = len(model.codes), run.width - sizes.get("clock", 0)
    columns, rows, amplitudes = run.entries()
    tolerance = 1e-7 + 4 * program.error / program.scale
    is_dirty = (rows & (1 << clock) - 1) >> sizes["sys"] + sizes.get("anc", 0) != 0
    assert np.abs(amplitudes[is_dirty]).max(initial=0) < tolerance

    def block(reading=0, first=0):
        found = np.zeros((1 << sizes["sys"], run.columns), dtype=complex)
        is_in = rows >> sizes["sys"] == reading << clock - sizes["sys"]
        found[(rows[is_in] % len(found)).astype(int), columns[is_in]] = amplitudes[is_in]
        return found[:, first : first + count]

    def expect(found, wanted, allowed=tolerance):
        found[model.codes] -= wanted
        assert np.abs(found).max() < allowed

    if case["emit"] == "reflect":
        root = np.sqrt(gibbs(model, case["beta"]))
        return expect(block(), 2 * np.outer(root, root) - np.eye(count), ERROR)
    shifted = discriminant(model, case, manifest) - manifest.get("shift", 0) * np.eye(count)
    encoded = shifted / program.scale
    if case["emit"] == "phase":
        for m in range(4):
            expect(block(m), sum((-1j) ** (m * t) * power(encoded, t) for t in range(4)) / 4)
        return None
    wanted = power(encoded, 2 if case["emit"] == "walk" else 1)
    if not case["controlled"]:
        return expect(block(), wanted)
    expect(block(), np.eye(count))
    return expect(block(1, count), wanted)


def judge_counts(chain, options, program, run):
    counted = run.tally.copy()
    measurements = counted.pop("measure", 0)
    assert sum(program.qubits.values()) == run.width <= (options["max_qubits"] or run.width)
    if options["basis"] != "toffoli":
        assert not counted["ccx"] + counted["cswap"]
        return
    # The machine's cost and the laptop's take most of the time, and change no count.
    with patch.multiple(bills, physical_cost=lambda *_: None, classical_cost=lambda *_: None):
        bill = qasmgen.estimate(chain, **options)
    assert (bill.qubits, bill.measurements) == (run.width, measurements)
    assert bill.toffolis == counted["ccx"] + counted["cswap"]
    assert bill.rotations == sum(n for name, n in counted.items() if re.fullmatch("c?r.", name))
    assert sum(part.toffolis for part in bill.parts.values()) == bill.toffolis
    assert sum(part.rotations for part in bill.parts.values()) == bill.rotations


def judge(case):
    model = MODELS[case["model"]]
    loading, options = arguments(case)
    with warnings.catch_warnings(action="ignore", category=qasmgen.QasmgenWarning):
        chain = qasmgen.loads(model.text, **loading)
        program, options = compiled(chain, options)
        measures = case["emit"] in ("anneal", "search")
        inputs = [0] if measures else model.codes.tolist()
        if case["controlled"]:
            inputs += [code | 1 << sum(program.qubits.values()) - 1 for code in inputs]
        run = Run(program.qasm, inputs, np.random.default_rng(0))
        (judge_samples if measures else judge_block)(model, case, program, run)
        judge_counts(chain, options, program, run)
        report = qasmgen.verify(program)
        assert report.ok, report


@pytest.mark.parametrize(
    "case", list(covering_cases(FACTORS, lambda c: is_meant(c) and is_quick(c))), ids=name_of
)
def test_every_pair_of_options(case):
    judge(case)


@pytest.mark.parametrize("target", ["generic", "braket", "pennylane", "qasm2"])
@pytest.mark.parametrize(
    ("scan", "options"),
    [("random", {"emit": "phase", "bits": 1}), ("systematic", {"emit": "walk"})],
)
def test_a_wide_text_that_measures_is_proved_for_each_target(target, scan, options):
    chain = qasmgen.ising({}, {(i, (i + 1) % 24): 1 for i in range(24)}, scan=scan)
    program = qasmgen.compile(chain, uncompute="measure", target=target, **options)
    assert qasmgen.verify(program, prove=True).ok
