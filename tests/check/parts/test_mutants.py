"""No edit that harms a small program passes the check in parts, which never sees it whole."""

import re

import numpy as np
import pytest

import qasmgen
from qasmgen.judge.check.parts.verdict import in_parts
from qasmgen.judge.check.programs.claims import claims_of
from qasmgen.judge.check.programs.deferred import measured_early
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.whole import check_whole
from qasmgen.output.qasm.listing import WrongCorrection
from qasmgen.output.qasm.reader import read_qasm
from tests.check.parts.edits import ring
from tests.programs.models import manifest_of

pytestmark = pytest.mark.slow

SCAN = {"scan": "systematic"}
KINDS = {
    "state": ({}, {"emit": "state"}),
    "fitted": (SCAN, {"emit": "state", "start": "fitted", "parents": 0, "error": 0.3}),
    "last": (SCAN, {"emit": "anneal", "measure": "last", "error": 0.2}),
    "search": ({}, {"emit": "search", "start": "direct", "below": -3}),
    "mean": ({}, {"emit": "mean", "of": "s[0] + s[1] * s[2]", "error": 0.6}),
    "partition": ({}, {"emit": "partition", "start": "uniform", "error": 0.6}),
    "controlled": (SCAN, {"emit": "reflect", "controlled": True, "error": 0.3}),
}


def mutant(text, rng):
    """With one statement dropped, repeated, turned, or followed by a gate on its qubits."""
    lines = text.splitlines()
    places = [
        n for n, line in enumerate(lines) if re.match(r" *(?!OPEN|incl|qubit|bit)\w.*;", line)
    ]
    line = lines[place := rng.choice(places)]
    first, second = rng.choice(re.findall(r"(?:sys|anc|work|clock)(?:_\d+|\[\d+\])", line), 2)
    lines[place] = rng.choice(
        [
            "",
            line * 2,
            re.sub(r"\((.*)\)", r"(\1 + 0.01)", line),
            f"{line} {rng.choice(['x', 'z', 's', 'h'])} {first};",
            f"{line} {rng.choice(['cx', 'cz'])} {first}, {second};" if first != second else "",
        ]
    )
    return "\n".join(lines)


def verdicts(program, text):
    """Whether the parts pass, and whether the simulation of the whole text does."""
    listing, manifest = measured_early(read_qasm(text), manifest_of(program))
    claims, rng = claims_of(manifest), np.random.default_rng(0)
    try:
        check_whole(listing, Machine.of(listing, claims), claims, 1000, rng)
    except (Mismatch, WrongCorrection):
        return in_parts(listing, claims, 5, 0, foreign=False).ok, False
    return None, True


@pytest.mark.parametrize("kind", KINDS)
def test_the_parts_pass_no_harmful_edit(kind, count=8, seed=0):
    (settings, options), rng = KINDS[kind], np.random.default_rng(seed)
    program = qasmgen.compile(ring(3, beta=0.3, **settings), layout="nested", **options)
    found = [verdicts(program, mutant(program.qasm, rng)) for _ in range(count)]
    assert (True, False) not in found and found.count((False, False)) >= count // 4
