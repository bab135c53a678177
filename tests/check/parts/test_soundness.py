"""Wrong texts, and manifests that do not suit their texts, which only the parts can expose."""

import copy
import re
from dataclasses import replace
from functools import cache

import qasmgen
from tests.check.parts.edits import verify
from tests.programs.models import ferromagnet, manifest_of

NO_SIMULATION = 1e-6
"""A budget in which nothing is simulated whole, and no promise is worked out."""


@cache
def annealing(**options):
    chain = ferromagnet(4, 1, 0.2, scan="systematic")
    return qasmgen.compile(chain, emit="anneal", start="uniform", schedule=2, **options)


def test_a_gate_cannot_hide_before_a_measurement_that_a_flat_text_makes_early():
    program = annealing(layout="flat", measure="last")
    assert verify(program, seconds=0.1).proved
    lines, manifest = program.qasm.splitlines(), manifest_of(program)
    reading = next(line for line in lines if line.startswith("fail[0]"))
    lines.remove(reading)
    spare = re.search(r"clock\[\d+\]", reading)[0]
    place = next(n for n, line in enumerate(lines) if line.startswith("cx") and spare in line)
    while re.match(r"cx .*, ?clock", lines[place]):
        place += 1
    lines[place:place] = ["x sys[0];", reading]
    record = copy.deepcopy(manifest.algorithm)
    start = record["parts"]["filter1"][0]
    for span in record["parts"].values():
        span[0] += span[0] >= start
    counts = manifest.gates | {"x": manifest.gates.get("x", 0) + 1}
    manifest = replace(manifest, algorithm=record, gates=counts)
    assert not verify(program, "\n".join(lines), manifest, seconds=0.1).ok


def test_a_program_must_end_at_the_beta_of_its_model_whatever_the_budget():
    manifest = manifest_of(program := annealing())
    colder = replace(manifest, model=replace(manifest.model, beta=3.0))
    assert verify(program, manifest=colder, seconds=NO_SIMULATION).verdict == "failed"
