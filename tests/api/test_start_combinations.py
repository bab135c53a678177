"""Each start with each program and the options of the text, as Qiskit reads that text."""

import math
import warnings

import numpy as np
import pytest

import qasmgen

pytest.importorskip("qiskit")

from tests.api import pairs
from tests.api.pairs import Model, compiled, covering_cases, gibbs, name_of
from tests.by_qiskit import Run

pytestmark = pytest.mark.slow

MODELS = {
    **{name: pairs.MODELS[name] for name in ("clauses", "real", "mixed", "ones", "single")},
    "required": Model(
        "bits a, b, c\nenergy a - 2 * b - c\nrequire a + b + c <= 2\nrequire a or not c",
        (2, 2, 2),
        lambda a, b, c: a - 2 * b - c,
        keeps=lambda x: sum(x) <= 2 and (x[0] or not x[2]),
    ),
}
FACTORS = {
    "model": list(MODELS),
    "beta": [0, 0.7, 3],
    "emit": ["sample", "state", "anneal", "search", "mean", "partition"],
    "start": ["auto", "direct", "fitted", "uniform"],
    "basis": ["toffoli", "cx", "clifford+t"],
    "uncompute": ["gates", "measure"],
    "measure": ["early", "last"],
    "layout": [None, "flat", "nested"],
}
ERROR, CONFIDENCE = 0.3, 0.8


def is_allowed(case):
    def has(**values):
        return all(key in case and case[key] in among for key, among in values.items())

    walks, many = ("fitted", "uniform"), [name for name in MODELS if name != "single"]
    is_refused = has(measure=["last"], uncompute=["measure"]) or has(
        measure=["last"], emit=["state"]
    )
    is_long = (
        has(model=many, start=walks, basis=["clifford+t"])
        or has(model=many, start=walks, emit=["mean", "partition"])
        or has(model=many, start=walks, beta=[3])
        or has(model=many, basis=["clifford+t"], emit=["mean", "partition"])
    )
    return not (is_refused or is_long)


def chances(run):
    """The probability of each value of `out` together with a shot that counts."""
    _, rows, amplitudes = run.entries()
    codes = sum((rows >> qubit & 1) << place for place, qubit in enumerate(run.out))
    return np.bincount(codes.astype(int), np.abs(amplitudes) ** 2, 1 << len(run.out))


def judge_state(model, wanted, run):
    _, rows, amplitudes = run.entries()
    by_code = dict(zip(rows.tolist(), amplitudes, strict=True))
    overlap = np.sqrt(wanted) @ [by_code.get(code, 0) for code in model.codes.tolist()]
    assert 2 - 2 * abs(overlap) <= ERROR**2


def judge_samples(model, wanted, run, case):
    found = chances(run)
    assert found.sum() >= (1 / 3 if case["emit"] == "search" else 1 / 2)
    on_states = found[model.codes] / found.sum()
    assert 1 - np.minimum(on_states, wanted / wanted.sum()).sum() <= ERROR
    if case["basis"] != "clifford+t":
        assert on_states[wanted > 0].sum() == pytest.approx(1, abs=1e-9)


def judge_number(truth, program, run):
    found, simulated = chances(run), qasmgen.run(program)
    assert found.sum() >= 1 / 2
    assert simulated.exact == pytest.approx(truth, abs=1e-9)
    for bits, chance in simulated.distribution.items():
        assert found[int(bits[::-1], 2)] / found.sum() == pytest.approx(chance, abs=1e-7)
    near = (chance for value, chance in simulated.estimates.items() if abs(value - truth) <= ERROR)
    assert sum(near) >= CONFIDENCE


@pytest.mark.parametrize("case", list(covering_cases(FACTORS, is_allowed)), ids=name_of)
def test_every_pair_of_options(case):
    model, beta, emit = MODELS[case["model"]], case["beta"], case["emit"]
    wanted, lowest = gibbs(model, beta), model.energies.min() + 0.001
    options = {key: case[key] for key in case if key not in ("model", "beta")} | {"error": ERROR}
    options |= {
        "search": {"below": lowest},
        "mean": {"of": "energy", "confidence": CONFIDENCE},
        "partition": {"confidence": CONFIDENCE},
    }.get(emit, {})
    if case["basis"] == "clifford+t":
        options["precision"] = 0.001
    with warnings.catch_warnings(action="ignore", category=qasmgen.QasmgenWarning):
        program, _ = compiled(qasmgen.loads(model.text, beta=beta), options)
    run = Run(program.qasm, [0], np.random.default_rng(0))
    if emit == "state":
        judge_state(model, wanted, run)
    elif emit == "mean":
        judge_number(wanted @ model.energies, program, run)
    elif emit == "partition":
        judge_number(math.log(np.exp(-beta * model.energies).sum()), program, run)
    else:
        is_sought = model.energies < lowest if emit == "search" else True
        judge_samples(model, wanted * is_sought, run, case)
    report = qasmgen.verify(program)
    assert report.ok, report
