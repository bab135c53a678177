"""`mean`, `partition` and a controlled reflection are checked whole, and in parts at any size."""

from dataclasses import replace
from functools import cache

import pytest

import qasmgen
from tests.check.parts.edits import drop, edited, moved, ring, turn, verify, with_step
from tests.programs.models import manifest_of

KINDS = {
    "mean": {"emit": "mean", "of": "s[0] * s[1] + s[2]", "error": 0.2},
    "energy": {"emit": "mean", "of": "energy", "error": 1},
    "partition": {"emit": "partition", "error": 0.1, "parents": 0},
    "annealed": {"emit": "mean", "of": "s[0]", "error": 0.4, "start": "uniform", "gap": 0.3},
    "controlled": {"emit": "reflect", "controlled": True, "gap": 0.1, "method": "heat-bath"},
}


@cache
def compiled(kind, size=24):
    schedule = {"schedule": 2} if kind == "annealed" and size > 3 else {}
    return qasmgen.compile(ring(size, beta=0.1), layout="nested", **KINDS[kind], **schedule)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_small_program_is_checked_whole_and_a_large_one_proved(kind):
    small, large = verify(compiled(kind, 3), seconds=100), verify(compiled(kind), seconds=10)
    assert small.proved and small["program"].status == "passed"
    assert large.proved and "gates were simulated" not in str(large)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "part", "edit"),
    [
        ("mean", "start", turn),
        ("mean", "window", turn),
        ("mean", "signal", turn),
        ("mean", "signal_dg", drop("cx")),
        ("mean", "inverse_fourier", turn),
        ("mean", None, drop(r"round\w*")),
        ("mean", None, drop("cx")),
        ("energy", "negate_zero", drop("x")),
        ("energy", "start_dg", turn),
        ("partition", "signal", turn),
        ("controlled", "reflect", drop("x")),
    ],
)
def test_a_change_to_any_part_fails(kind, part, edit):
    program = compiled(kind)
    assert verify(program, edited(program.qasm, part, edit)).verdict == "failed"


@pytest.mark.parametrize(("kind", "part"), [("mean", "window"), ("partition", "signal")])
def test_the_simulation_of_a_small_program_finds_a_change(kind, part):
    program = compiled(kind, 3)
    assert verify(program, edited(program.qasm, part, turn))["program"].status == "failed"


@pytest.mark.parametrize("kind", ["mean", "partition"])
def test_a_clock_that_is_read_in_the_wrong_order_fails(kind):
    text = compiled(kind).qasm.replace("out[0] =", "@").replace("out[1] =", "out[0] =")
    assert verify(compiled(kind), text.replace("@", "out[1] =")).verdict == "failed"


def test_a_reflection_that_ignores_its_control_fails():
    program = compiled("controlled")
    text = edited(program.qasm, None, moved("^reflect .*", r"x clock[0]; \g<0> x clock[0];"))
    assert verify(program, text).verdict == "failed"


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("mean", {"offset": lambda value: value + 0.3}),
        ("mean", {"highest": lambda _: -0.5}),
        ("energy", {"offset": lambda value: value + 2}),
        ("energy", {"scale": lambda value: -value or 1}),
        ("energy", {"window": lambda values: values[1:] + values[:1]}),
        ("partition", {"centre": lambda value: value + 0.3}),
    ],
)
def test_a_wrong_rule_from_bits_to_a_number_is_not_verified(kind, changes):
    try:
        assert (
            verify(compiled(kind), manifest=with_step(compiled(kind), -1, **changes)).verdict
            == "failed"
        )
    except qasmgen.QasmgenError as refusal:
        assert "not a sound manifest" in refusal.cause


@pytest.mark.parametrize(("key", "value"), [("error", 0.02), ("confidence", 0.99999)])
def test_a_promise_that_the_clock_cannot_keep_fails(key, value):
    manifest = manifest_of(compiled("mean"))
    manifest = replace(manifest, algorithm=manifest.algorithm | {key: value})
    assert verify(compiled("mean"), manifest=manifest)["promise"].status == "failed"


@pytest.mark.parametrize("kind", ["energy", "partition"])
def test_the_model_of_the_manifest_gives_the_true_value(kind):
    manifest = manifest_of(compiled(kind))
    manifest = replace(manifest, model=replace(manifest.model, beta=0.4))
    assert verify(compiled(kind), manifest=manifest).verdict == "failed"
