"""`estimate`: its counts against the text that `compile` writes, and its error budget."""

import math
import re
from collections import Counter
from pathlib import Path

import pytest

import qasmgen
from qasmgen.base.options import Options
from qasmgen.driver.compiler.job import Job
from qasmgen.ir import counts

EXAMPLES = Path(__file__).parents[2] / "examples"


def ring(size, beta=0.5, **settings):
    return qasmgen.ising({}, {(i, (i + 1) % size): -1 for i in range(size)}, beta=beta, **settings)


def formula(**settings):
    return qasmgen.load(EXAMPLES / "small.cnf", **settings)


PROGRAMS = [
    {"emit": "block"},
    {"emit": "walk", "steps": 3, "method": "coin", "controlled": True},
    {"emit": "walk", "steps": 2, "method": "heat-bath", "uncompute": "measure"},
    {"emit": "phase", "bits": 2},
    {"emit": "reflect"},
    {"emit": "anneal"},
    {"emit": "anneal", "method": "coin", "optimize": "gates", "uncompute": "measure"},
    {"emit": "search", "below": 0},
    {"emit": "sample"},
    {"emit": "mean", "of": "energy", "error": 0.05},
]


@pytest.mark.slow
@pytest.mark.parametrize("options", PROGRAMS, ids=str)
@pytest.mark.usefixtures("without_the_extra")
def test_the_counts_are_those_of_the_text(options):
    cost = qasmgen.estimate(formula(), **options)
    text = qasmgen.compile(formula(), layout="flat", **options).qasm
    lines = [line for line in text.splitlines() if not line.startswith(("//", "if"))]
    names = Counter(re.match(r"\w*", line)[0] for line in lines)
    assert cost.is_exact
    assert cost.qubits == sum(map(int, re.findall(r"^qubit\[(\d+)\]", text, re.MULTILINE)))
    assert cost.toffolis == names["ccx"] + names["cswap"]
    assert cost.rotations == sum("(" in line for line in lines)
    assert cost.measurements == sum("= measure" in line for line in lines)
    assert cost.toffoli_depth <= cost.toffolis == sum(p.toffolis for p in cost.parts.values())
    assert cost.rotations == sum(part.rotations for part in cost.parts.values())
    assert (cost.classical is None) == (options["emit"] in ("block", "walk", "phase", "reflect"))
    assert cost.physical is None
    assert "install it" in str(cost)


@pytest.mark.parametrize("emit", ["phase", "reflect", "anneal", "search"])
@pytest.mark.parametrize("method", ["coin", "heat-bath"])
@pytest.mark.slow
def test_counting_part_by_part_comes_close_to_the_whole(emit, method):
    more = {"phase": {"bits": 4}, "search": {"below": 0}}.get(emit, {})
    chain = formula(beta=2, scan="systematic" if method == "heat-bath" else None)
    job = Job.of(chain, Options(method=method, emit=emit, error=None, **more))
    whole, abridged = (
        counts.gate_counts(each.circuit.body) for each in (job.whole, job.abridged(5))
    )
    for count in (counts.toffolis, counts.rotations):
        assert count(abridged) == pytest.approx(count(whole), rel=0.1)


@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.slow
def test_the_t_count_is_near_that_of_the_text():
    options = {"emit": "walk", "method": "coin", "precision": 1e-6, "basis": "clifford+t"}
    gates = qasmgen.compile(ring(4), **options).gates
    assert qasmgen.estimate(ring(4), **options).t_count == pytest.approx(
        gates["t"] + gates["tdg"], rel=0.05
    )


@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.slow
def test_a_program_too_long_to_write_is_priced():
    options = {"emit": "anneal", "gap": 1e-10, "schedule": 10**7}
    with pytest.raises(qasmgen.QasmgenError):
        qasmgen.compile(ring(40), **options)
    cost = qasmgen.estimate(ring(40), **options)
    step = qasmgen.estimate(ring(40), method="coin", emit="walk")
    assert cost.steps > 10**12
    assert not cost.is_exact
    assert cost.toffolis / cost.steps == pytest.approx(step.toffolis, rel=0.2)
    assert cost.assumed == ("gap", "schedule")


@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.slow
def test_what_is_out_of_reach_is_estimated_and_said_to_be():
    cost = qasmgen.estimate(ring(30, scan="systematic"), emit="anneal", seconds=0.3)
    assert cost.assumed == ("gap", "schedule")
    assert 0 < cost.classical.gap < 1
    with pytest.raises(qasmgen.QasmgenError, match="--gap estimate"):
        qasmgen.compile(ring(30), emit="anneal")


@pytest.mark.parametrize("options", [*PROGRAMS[3:], {"emit": "partition"}], ids=str)
@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.slow
def test_the_parts_of_the_error_add_up(options):
    cost = qasmgen.estimate(formula(), **options)
    budget = cost.budget
    assert budget.total == (0.001 if options["emit"] == "phase" else 0.05)
    assert budget.algorithm + budget.synthesis + budget.faults == pytest.approx(budget.total)
    assert min(budget.synthesis, budget.faults) > 0 <= budget.algorithm
    assert cost.t_error <= budget.synthesis * (3 if "confidence" in budget.of else 1)


@pytest.mark.usefixtures("without_the_extra")
@pytest.mark.slow
def test_the_algorithm_keeps_within_its_part_of_the_error():
    for emit in ("anneal", "sample"):
        chain = formula(beta=1.5)
        found = qasmgen.run(qasmgen.compile(chain, emit=emit)).distribution
        law = chain.gibbs_distribution()
        distance = sum(abs(found.get(f"{x:05b}"[::-1], 0) - law[x]) for x in range(32)) / 2
        assert distance <= qasmgen.estimate(chain, emit=emit).budget.algorithm


@pytest.mark.usefixtures("without_the_extra")
def test_clifford_turns_are_not_arbitrary():
    cost = qasmgen.estimate(formula(scan="systematic"), emit="walk")
    text = qasmgen.compile(formula(scan="systematic"), emit="walk").qasm
    turns = [
        (len(control), float(angle) / (math.pi / 4) / (1 + len(control)))
        for control, angle in re.findall(r"^(c?)r.\((.*)\)", text, re.MULTILINE)
    ]
    rough = sum(1 + control for control, eighths in turns if abs(eighths - round(eighths)) > 1e-9)
    assert cost.arbitrary_rotations == rough


@pytest.mark.slow
def test_compare_prices_a_sampler_from_each_start():
    comparison = qasmgen.compare(ring(3))
    assert [each.start for each in comparison.samplers] == ["direct", "fitted", "uniform"]
    for each in comparison.samplers:
        program = qasmgen.compile(ring(3), emit="sample", start=each.start)
        assert (each.gates, each.qubits) == (
            sum(program.gates.values()),
            sum(program.qubits.values()),
        )
    assert "direct" in str(comparison)
