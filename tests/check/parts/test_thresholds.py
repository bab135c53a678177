"""The threshold of a search is proved at any size, and a fault on few states is found."""

from dataclasses import replace
from functools import cache

import pytest

import qasmgen
from tests.check.parts.edits import edited, opening, ring, verify, with_step
from tests.programs.models import manifest_of

pytestmark = pytest.mark.slow

GIVEN = {"emit": "search", "start": "direct", "overlap": 0.2, "layout": "nested"}


def long_clause(last):
    return ring(26, "+ 2 * all(s[i] == 1 for i in range(21)) * " + f"(s[21] == {last})", beta=0.1)


@cache
def compiled(**options):
    return qasmgen.compile(long_clause(1), below=-2, **GIVEN, **options)


@pytest.mark.parametrize(
    "options", [{}, {"basis": "cx", "uncompute": "measure", "optimize": "gates"}]
)
def test_a_wide_threshold_is_proved(options):
    assert verify(compiled(**options), seconds=20)["threshold"].proved


def test_weights_that_were_rounded_are_tried_on_every_state():
    chain = qasmgen.ising({}, {(i, i + 1): (i + 2) ** -0.5 for i in range(14)}, beta=0.1)
    report = verify(qasmgen.compile(chain, emit="search", start="direct", below=-1), seconds=10)
    assert report.proved and "all 32,768 states" in report["threshold"].detail


def test_one_wrong_literal_of_a_long_term_is_found():
    manifest = manifest_of(compiled())
    manifest = replace(manifest, model=replace(manifest.model, energy=long_clause(-1).energy))
    assert verify(compiled(), manifest=manifest, seconds=20)["threshold"].status == "failed"


def test_a_phase_on_one_state_in_millions_is_found():
    gate = "ctrl(21) @ z " + ", ".join(f"sys_{i}" for i in range(22)) + ";"
    text = edited(compiled().qasm, "compare_energy_dg", opening(gate))
    assert verify(compiled(), text, seconds=20).verdict == "failed"


def test_a_threshold_that_is_off_by_one_level_fails():
    manifest = with_step(compiled(), -2, states=lambda states: states | {"below": "-8/5"})
    manifest = replace(manifest, options=manifest.options.but(below=-1.6))
    assert verify(compiled(), manifest=manifest, seconds=20)["threshold"].status == "failed"
