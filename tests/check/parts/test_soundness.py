"""Wrong texts, and manifests that do not suit their texts, which only the parts can expose."""

import copy
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qasmgen
from qasmgen.judge.check.parts.verdict import in_parts
from qasmgen.judge.check.programs.claims import claims_of
from qasmgen.output.qasm.reader import read_qasm
from tests.check.parts.edits import before_reading, ring, verify
from tests.programs.models import ferromagnet, manifest_of

NO_SIMULATION = 1e-6
"""A budget in which nothing is simulated whole, and no promise is worked out."""


@cache
def annealing(**options):
    chain = ferromagnet(4, 1, 0.2, scan="systematic")
    return qasmgen.compile(chain, emit="anneal", start="uniform", schedule=2, **options)


def test_a_gate_cannot_hide_before_a_measurement_that_a_flat_text_makes_early():
    program = scanned("anneal", start="uniform", schedule=2, layout="flat", measure="last")
    assert is_accepted(program)
    lines, manifest = program.qasm.splitlines(), manifest_of(program)
    reading = next(line for line in lines if line.startswith("fail[0]"))
    lines.remove(reading)
    spare = re.search(r"clock\[\d+\]", reading)[0]
    place = next(n for n, line in enumerate(lines) if line.startswith("cx") and spare in line)
    while re.match(r"cx .*, ?clock", lines[place]):
        place += 1
    lines[place:place] = ["x sys[0];", reading]
    record = copy.deepcopy(manifest.algorithm)
    start = sum(record["parts"]["filter1"])
    for span in record["parts"].values():
        span[0] += span[0] >= start
    counts = manifest.gates | {"x": manifest.gates.get("x", 0) + 1}
    manifest = replace(manifest, algorithm=record, gates=counts)
    assert not is_accepted(program, "\n".join(lines), manifest)


def test_a_program_must_end_at_the_beta_of_its_model_whatever_the_budget():
    manifest = manifest_of(program := annealing())
    colder = replace(manifest, model=replace(manifest.model, beta=3.0))
    assert verify(program, manifest=colder, seconds=NO_SIMULATION).verdict == "failed"


def test_a_program_that_measures_nothing_ends_at_the_beta_of_its_last_target():
    program = qasmgen.compile(ring(3, beta=1), emit="state", start="uniform")
    assert verify(program, seconds=NO_SIMULATION).proved


@cache
def compiled(emit, **options):
    return qasmgen.compile(ring(4), emit=emit, **options)


@cache
def searching():
    return qasmgen.compile(ring(4, beta=0.1), emit="search", start="uniform", below=-4, schedule=1)


def with_record(program, change):
    """The manifest, after `change` has edited its list of steps."""
    record = copy.deepcopy((manifest := manifest_of(program)).algorithm)
    change(record["program"])
    return replace(manifest, algorithm=record)


def is_accepted(program, text=None, manifest=None):
    try:
        return verify(program, text, manifest, seconds=NO_SIMULATION).ok
    except qasmgen.QasmgenError as refusal:
        assert "not a sound manifest" in str(refusal)
        return False


def test_a_reflection_must_be_about_the_state_at_the_beta_of_its_model():
    manifest = manifest_of(program := compiled("reflect", controlled=True))
    assert is_accepted(program)
    colder = replace(manifest, model=replace(manifest.model, beta=0.51))
    assert not is_accepted(program, manifest=colder)


def test_a_search_must_reflect_about_the_state_that_it_prepared():
    program = searching()
    assert is_accepted(program)
    manifest = with_record(program, lambda steps: steps.pop(1))
    with pytest.raises(qasmgen.QasmgenError, match="reflect about the state"):
        verify(program, manifest=manifest)


@pytest.mark.parametrize(
    "change",
    [
        lambda steps: steps.insert(2, steps[0]),
        lambda steps: steps.insert(-1, steps[-3]),
        lambda steps: steps[-3].update(overlap=2.0),
    ],
)
def test_steps_that_make_no_program_are_refused(change):
    with pytest.raises(qasmgen.QasmgenError, match="not a sound manifest"):
        verify(searching(), manifest=with_record(searching(), change))


def test_a_filter_of_half_steps_cannot_be_lazy():
    manifest = with_record(searching(), lambda steps: steps[1]["filter"].update(laziness=0.5))
    assert not is_accepted(searching(), manifest=manifest)


def test_listed_steps_must_be_those_of_the_options():
    manifest = manifest_of(program := scanned("walk", steps=2))
    record = manifest.algorithm | {"program": [{"kind": "walk", "steps": 2}]}
    longer = replace(manifest, algorithm=record, options=replace(manifest.options, steps=3))
    assert not is_accepted(program, manifest=longer)


def test_the_states_sought_must_be_those_marked():
    chain = qasmgen.load(np.full((4, 4), 0.25))
    manifest = manifest_of(
        program := qasmgen.compile(chain, emit="search", marked=[1], start="direct")
    )
    assert is_accepted(program)
    other = replace(manifest, options=replace(manifest.options, marked=("2",)))
    assert not is_accepted(program, manifest=other)


@cache
def scanned(emit, **options):
    """A random scan that is too wide for its columns to be simulated."""
    return qasmgen.compile(ring(8, scan="random"), emit=emit, method="heat-bath", **options)


@pytest.mark.parametrize("change", [{"scale": 1.0}, {"shift": 0.0}])
def test_a_scan_must_have_the_scale_and_shift_of_its_manifest(change):
    program = scanned("block")
    assert not is_accepted(program, manifest=replace(manifest_of(program), **change))


def test_rounding_may_not_exceed_the_promised_error():
    manifest = replace(manifest_of(annealing()), error=0.5)
    assert not is_accepted(annealing(), manifest=manifest)


def verdict_of_parts(program, text):
    return in_parts(read_qasm(text), claims_of(manifest_of(program)), 1, 0, False).verdict


def with_body(text, part, change):
    """The text with the body of one definition passed through `change`."""
    pattern = rf"(gate {part} [^{{]*\{{)([^}}]*)"
    changed = re.sub(pattern, lambda found: found[1] + change(found[2]), text)
    assert changed != text
    return changed


def test_the_plain_and_the_controlled_scan_must_choose_variables_alike():
    program = scanned("walk", steps=3, controlled=True)
    assert verdict_of_parts(program, program.qasm) == "passed"
    text = program.qasm
    for part in ("select1", "select2"):
        text = with_body(text, part, lambda body: f"x anc_1;{body}x anc_1;")
    assert verdict_of_parts(program, text) == "failed"


def test_a_turn_must_suit_both_the_plain_and_the_controlled_scan():
    program = scanned("walk", steps=3, controlled=True)
    text = re.sub(r"\bselect([12])\b", lambda found: f"select{3 - int(found[1])}", program.qasm)
    first, second = (re.search(rf"^ +select{n} .*", text, re.MULTILINE)[0] for n in (1, 2))
    text = text.replace(first, "FIRST").replace(second, first).replace("FIRST", second)
    assert verdict_of_parts(program, text) == "failed"


def test_clearing_the_running_sums_may_not_change_the_signs_of_states():
    chain = qasmgen.loads("bits x[24] ones 1\nenergy x[0]")
    program = qasmgen.compile(chain, emit="state", layout="nested")
    unseen_from_zero = "ry(pi / 2) sys_0; cx sys_1, sys_0; h sys_0;"
    text = with_body(program.qasm, "clear_sums", lambda body: body + unseen_from_zero)
    assert verdict_of_parts(program, program.qasm) == "passed"
    assert verdict_of_parts(program, text) != "passed"


def test_a_rotation_cannot_hide_between_huge_angles_that_cancel():
    program, flip = compiled("sample", start="direct"), "cx sys[2], sys[0];"
    gates = "".join(f"{flip} ry({angle}) sys[0]; {flip}" for angle in (1e17, 0.5, -1e17))
    assert not is_accepted(program, before_reading(program.qasm, gates))
