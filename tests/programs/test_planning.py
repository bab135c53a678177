"""Amplified schedules, estimates, and plans that are priced and not built."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.analysis.monte_carlo import Thermodynamics
from qasmgen.base.options import Options
from qasmgen.construct.programs import estimates
from qasmgen.driver.compiler.choice import cost_of
from qasmgen.driver.compiler.job import Job, planned
from tests.programs.models import SMALL, amplified, distance, ferromagnet, ring, sampled

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("scan", [None, "random", "systematic"])
def test_amplifying_between_temperatures_keeps_the_promise(scan):
    model = replace(SMALL, beta=2.5)
    with amplified():
        program = model.scanned(scan, emit="anneal") if scan else model.compile(emit="anneal")
    result, record = sampled(program), program.manifest["algorithm"]
    assert record["amplification"]["rounds"]
    assert min(record["overlaps"]) >= record["amplification"]["overlap"] - 1e-12
    assert result.success >= record["success"] >= 0.5
    assert distance(result.chances, model.gibbs()) <= 0.05


def test_steps_grow_as_the_spread_of_the_energy_and_not_as_its_square(monkeypatch):
    """A long ring has σ = √n / cosh β, and a scan of it has the gap 1 / cosh² 2β."""
    chain, betas, steps = ferromagnet(24, 1, 0.5, scan="systematic"), np.linspace(0, 0.5), []
    options = Options(
        method="heat-bath", emit="anneal", gap=math.cosh(1) ** -2, schedule="estimate"
    )
    for spins in (400, 6400):
        path = estimates.EstimatedPath(betas, spins**0.5 / 2 * np.arctan(np.sinh(betas)))
        monkeypatch.setattr(estimates.EstimatedPath, "of", lambda *_, path=path: path)
        steps.append(planned(chain, options).walk_steps)
    assert steps[1] <= 8 * steps[0]


def test_estimates_stand_in_for_exact_values_and_are_listed_as_assumed():
    guesses = dict.fromkeys(("gap", "schedule", "overlap"), "estimate")
    program = SMALL.compile(emit="search", below=-2, seconds=0.5, **guesses)
    record, exact = program.manifest["algorithm"], SMALL.gibbs()[SMALL.energies() <= -2].sum()
    assert record["assumed"] == list(guesses)
    assert 0.8 * exact <= record["overlap"] <= 1.05 * exact
    gap = 1 - np.linalg.eigvalsh(SMALL.discriminant())[-2]
    assert gap / 2 <= record["gaps"][-1] <= 1.2 * gap
    assert sampled(program).success >= 1 / 3


@pytest.mark.parametrize(
    ("emit", "settings"),
    [
        ("anneal", {"gap": 1e-12, "schedule": 10**7}),
        ("search", {"gap": 1e-8, "schedule": 5, "overlap": 1e-18, "below": 0}),
        ("reflect", {"gap": 1e-24}),
        ("phase", {"bits": 41}),
    ],
)
def test_a_program_of_any_length_is_planned(emit, settings):
    plan = planned(ring(30).chain(), Options(method="coin", emit=emit, **settings))
    assert plan.obstacle
    assert plan.walk_steps >= 10**12
    in_filters = sum(use.times for use in plan.uses if use.name.endswith("encoding"))
    assert in_filters == plan.walk_steps * (emit != "phase")


@pytest.mark.parametrize("scan", ["random", "systematic"])
def test_the_plan_counts_the_steps_that_the_text_takes(scan):
    with amplified():
        program = replace(SMALL, beta=2.0).scanned(scan, emit="search", below=-2, overlap=0.1)
    calls, body = {}, None
    for line in program.qasm.splitlines():
        word, *rest = line.split() or [""]
        if word == "gate":
            body = calls[rest[0]] = Counter(steps=rest[0].startswith(("half_step", "lazy_enc")))
        elif word == "}":
            body = None
        elif word in calls:
            (calls.setdefault("", Counter()) if body is None else body).update(calls[word])
    record = program.manifest["algorithm"]
    assert calls[""]["steps"] == record.get("half_steps", record["steps"])


@pytest.mark.parametrize(
    "options",
    [
        {"emit": "anneal", "method": "coin"},
        {"emit": "reflect", "method": "spectral"},
        {"emit": "phase", "bits": 4, "method": "spectral"},
        {"emit": "search", "below": -2, "overlap": 0.1, "method": "heat-bath"},
        {
            "emit": "search",
            "below": -2,
            "overlap": 0.1,
            "method": "heat-bath",
            "scan": "systematic",
        },
    ],
)
def test_the_uses_of_a_plan_add_up_to_its_program(options):
    options = dict(options)
    chain = qasmgen.loads(SMALL.text, scan=options.pop("scan", None))
    job = Job.of(chain, Options(basis="cx", **options))
    assert cost_of(job.abridged(9), job.options) == pytest.approx(
        cost_of(job.whole, job.options), 0.05
    )


@pytest.mark.parametrize(
    ("fall", "is_trusted"), [(50, True), (55, True), (100, False), (20, False)]
)
def test_an_unsettled_run_gives_a_schedule_only_if_it_is_in_equilibrium(
    monkeypatch, fall, is_trusted
):
    betas = np.linspace(0, 0.5)
    found = Thermodynamics(betas, mean_energies=-2 * fall * betas, variances=np.full(50, 100.0))
    monkeypatch.setattr(estimates, "_thermodynamics", lambda *_, **__: found)
    if is_trusted:
        path = estimates.EstimatedPath.of(SMALL.chain(), Options())
        assert path.turned[-1] >= 0.5 * math.sqrt(2 * fall) / 2
    else:
        with pytest.raises(qasmgen.QasmgenError, match="did not settle"):
            estimates.EstimatedPath.of(SMALL.chain(), Options())
