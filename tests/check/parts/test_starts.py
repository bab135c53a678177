"""A direct or fitted start is proved from its text at any size, and nothing in it is trusted."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qasmgen
from tests.check.parts.edits import (
    before_reading,
    drop,
    edited,
    moved,
    ring,
    turn,
    verify,
    with_step,
)
from tests.programs.models import manifest_of

NO_TWO = "\nrequire s[i] + s[i + 1] > -2 for i in range(39)"
KINDS = {
    "sample": lambda: qasmgen.compile(ring(40), emit="sample"),
    "state": lambda: qasmgen.compile(ring(40), emit="state"),
    "exact": lambda: qasmgen.compile(ring(40), emit="state", error=1e-8),
    "required": lambda: qasmgen.compile(ring(40, NO_TWO), emit="sample"),
    "sums": lambda: qasmgen.compile(
        qasmgen.loads("bits x[24] ones 2\nenergy x[0] + x[1] * x[2]"), emit="state", layout="nested"
    ),
    "fitted": lambda: qasmgen.compile(
        ring(30), emit="anneal", start="fitted", parents=1, gap=0.3, layout="nested"
    ),
    "last": lambda: qasmgen.compile(
        ring(30, scan="systematic"),
        emit="anneal",
        start="fitted",
        parents=1,
        gap=0.3,
        measure="last",
        layout="nested",
    ),
    "lazy": lambda: qasmgen.compile(
        ring(24, scan="systematic", lazy=True), emit="anneal", start="fitted", parents=1, gap=0.1
    ),
}


@cache
def compiled(kind):
    return KINDS[kind]()


def with_energy(program, chain):
    manifest = manifest_of(program)
    return replace(manifest, model=replace(manifest.model, energy=chain.energy, space=chain.space))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_wide_start_is_proved(kind):
    report = verify(compiled(kind), seconds=5)
    assert report.proved and report["fidelity"].proved and report["start"].proved
    assert "program" not in [finding.check for finding in report.findings]


@pytest.mark.parametrize(
    ("kind", "part", "edit"),
    [
        ("sample", None, turn),
        ("sample", None, moved(r"\((.*)\)", r"(\1 + 1e-8)")),
        ("sample", None, drop("cx")),
        ("sample", None, moved(r"measure sys\[3\]", "measure sys[4]")),
        ("sample", None, drop(r"out")),
        ("state", None, drop("ry")),
        ("sums", "clear_sums", drop("cx")),
        ("fitted", "start", turn),
        ("fitted", "filter1", turn),
        ("fitted", None, drop("start")),
        ("last", "start", drop("cx")),
        ("last", "last_turn1", turn),
    ],
)
def test_a_change_to_the_text_fails(kind, part, edit):
    program = compiled(kind)
    assert verify(program, edited(program.qasm, part, edit)).verdict == "failed"


@pytest.mark.slow
@pytest.mark.parametrize("edit", [drop("cx"), moved(r"^cx \w+\[\d+\]", "cx sys[29]")])
def test_a_wrong_copy_for_a_late_measurement_is_not_verified(edit):
    program = compiled("last")
    assert not verify(program, edited(program.qasm, None, edit)).ok


@pytest.mark.parametrize(
    ("gates", "for_sample", "for_state"),
    [
        ("x sys[7];", "failed", "failed"),
        ("cx sys[7], sys[20];", "failed", "failed"),
        ("z sys[7];", "passed", "failed"),
        ("cz sys[7], sys[20];", "passed", "failed"),
        ("cx sys[7], sys[20]; h sys[9]; h sys[9]; cx sys[7], sys[20];", "passed", "passed"),
    ],
)
def test_gates_after_the_turns_fail_only_if_they_do_harm(gates, for_sample, for_state):
    for kind, verdict in (("sample", for_sample), ("state", for_state)):
        program = compiled(kind)
        assert verify(program, before_reading(program.qasm, gates)).verdict == verdict


def test_a_turn_that_is_wrong_in_the_text_and_the_manifest_alike_fails():
    other, program = qasmgen.compile(ring(40, "+ 0.2 * s[9]"), emit="sample"), compiled("sample")
    report = verify(other, manifest=replace(manifest_of(other), model=manifest_of(program).model))
    assert report["start"].proved and "fidelity" in report["promise"].detail and not report.ok


@pytest.mark.parametrize("kind", ["sample", "fitted"])
def test_a_fidelity_is_not_taken_from_the_manifest(kind):
    manifest = with_step(compiled(kind), 0, infidelity=lambda claimed: claimed / 2)
    assert verify(compiled(kind), manifest=manifest).verdict == "failed"


def test_an_honest_fidelity_that_is_too_low_for_the_error_fails():
    manifest = with_step(compiled("sample"), 0, infidelity=lambda _: 1.0)
    manifest = replace(
        manifest, model=replace(manifest.model, energy=ring(40, "- 3 * s[9]").energy)
    )
    assert verify(compiled("sample"), manifest=manifest)["promise"].status == "failed"


@pytest.mark.parametrize("kind", ["sample", "fitted"])
def test_a_program_for_another_temperature_fails(kind):
    manifest = manifest_of(compiled(kind))
    manifest = replace(manifest, model=replace(manifest.model, beta=0.6))
    assert verify(compiled(kind), manifest=manifest).verdict == "failed"


def test_the_options_say_what_was_promised():
    manifest = manifest_of(program := compiled("state"))
    finer, measured = (
        manifest.options.but(**each) for each in ({"error": 1e-3}, {"emit": "sample"})
    )
    assert verify(program, manifest=replace(manifest, options=finer)).verdict == "failed"
    with pytest.raises(qasmgen.QasmgenError, match="that of --emit sample"):
        verify(program, manifest=replace(manifest, options=measured))


def test_an_error_below_the_resolution_of_the_fidelity_is_not_proved():
    manifest = with_energy(compiled("exact"), ring(40, "+ 1e-6 * s[9]"))
    assert not verify(compiled("exact"), manifest=manifest).proved


def test_a_forbidden_state_of_tiny_probability_is_found():
    pattern = " and ".join(f"s[{i}] == {(-1) ** i}" for i in range(12))
    program = qasmgen.compile(ring(40, beta=1.2), emit="state", error=1e-8)
    manifest = with_energy(program, ring(40, f"\nrequire not ({pattern})"))
    assert (
        "forbidden states a probability of up to"
        in verify(program, manifest=manifest)["promise"].detail
    )


def test_a_network_that_is_too_wide_to_eliminate_is_proved_by_its_own_tables():
    def network(shift):
        rng = np.random.default_rng(0)
        lines = [f"variable v{i} {{ type discrete [ 2 ] {{ a, b }}; }}" for i in range(120)]
        for i in range(120):
            parents = [f"v{parent}" for parent in rng.permutation(i)[:4]]
            rows = ""
            for values in itertools.product("ab", repeat=len(parents)):
                chance = round(rng.uniform(0.1, 0.8) + shift * (i == 99 and "a" not in values), 2)
                rows += f"({', '.join(values)})" if values else "table"
                rows += f" {chance}, {1 - chance:.2f}; "
            lines += [f"probability ( v{i} {'|' * bool(i)} {', '.join(parents)} ) {{ {rows} }}"]
        return qasmgen.loads("\n".join(["network n {}", *lines]), format="bif")

    program = qasmgen.compile(network(0), emit="sample")
    report = verify(program)
    assert report.proved and "own conditional table" in report["fidelity"].detail
    assert not verify(program, manifest=with_energy(program, network(0.01))).proved


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "settings"),
    [
        ("bif/asia.bif", {"given": {"xray": "yes", "dysp": "yes"}}),
        ("bif/alarm.bif", {"given": {"HRBP": "HIGH", "BP": "LOW", "SAO2": "LOW"}}),
        ("lp/gurobi_knapsack.lp", {}),
    ],
)
def test_a_public_model_is_proved(corpus, path, settings):
    program = qasmgen.compile(qasmgen.load(corpus / path, **settings), emit="sample", basis="cx")
    assert verify(program).proved
