"""Each file in refusals/ holds bad programs, each above the message that it must get."""

import random
import re
from pathlib import Path

import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language import functions, limits, moves, operators
from qasmgen.inputs.language.reader import read_chain
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.matrices import discriminant
from qasmgen.output.manifest.document import manifest_from_text, manifest_to_text
from tests.manifest.models import manifest_of

pytestmark = pytest.mark.filterwarnings("error")

HERE = Path(__file__).parent
REFUSALS = [
    pytest.param(*case.rstrip("\n").split("\n---\n"), id=f"{path.stem}-{number}")
    for path in sorted(HERE.glob("refusals/*.txt"))
    for number, case in enumerate(path.read_text(encoding="utf-8").split("\n===\n"), 1)
]


@pytest.mark.parametrize(("program", "message"), REFUSALS)
@pytest.mark.slow
def test_a_bad_program_gets_its_message(program, message):
    with pytest.raises(QasmgenError) as refusal:
        read_chain(program, name="m.chain")
    assert str(refusal.value) == message


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("#" * (limits.MOST_CHARACTERS + 1), "characters are more than the limit"),
        ("energy " + "1+" * limits.MOST_TOKENS, "words and symbols"),
        ("energy " + "[" * 10_000, "nested more than"),
        ("energy " + "not " * 3000 + "1", "nested more than"),
        ("energy " + "1**" * 3000 + "1", "nested more than"),
        ("energy 1 for i in [1]" + " if 1" * 100, "nested more than"),
        ("bits x" + "[1]" * 100, "nested more than"),
        ("param a0 = 1\n" + "".join(f"param a{k + 1} = [a{k}]\n" for k in range(99)), "nested"),
        (
            "param a0 = 1\n" + "".join(f"param a{k + 1} = [a{k}, a{k}]\n" for k in range(40)),
            "limit",
        ),
        ("bits x[10**6]\nparam p = sum(x)\n" + "energy p\n" * 9, "limit of 5,000,000"),
        ("bits x\n" + "".join(f"energy x / (10**30 + {k})\n" for k in range(9)), "decimal places"),
        ("bits " + "x" * 100, "more than 64 letters"),
        ("accept " + "delta + " * 300 + "1", "parts of a formula"),
    ],
    ids=lambda text: text[:24],
)
@pytest.mark.slow
def test_a_long_program_past_a_limit_is_refused(program, message):
    with pytest.raises(QasmgenError, match=message):
        read_chain(program)


def test_the_deepest_nesting_allowed_is_evaluated():
    depth = limits.MOST_NESTING - 3
    chain = read_chain("bits x\nenergy " + "abs(" * depth + "x" + ")" * depth)
    assert chain.energy.term_count == 1


def test_the_reader_has_no_way_to_run_python():
    for path in (HERE.parents[1] / "qasmgen/formats/language").glob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert not re.search(r"(?<![\w.])(eval|exec|compile|getattr|__import__|open)\(", source)


SEEDS = [
    path.read_text(encoding="utf-8") for path in sorted(HERE.parents[1].glob("examples/*.chain"))
]
SEEDS.append("""
param t = [[1, 2], [0.5, -3]]
bits x[3]
ints c[2] mod 3
clause any(x) or c[0] != c[1] weight t[1][0]
energy t[x[0], x[1]] * abs(c[0] - 1) + round(cos(c[1]), 2) if x[2] and 1 < 2 else min(x)**2
move permute(c[0], x[0], [1, 0, 2, 3, 5, 4])
move flip(x[i] for i in range(0, k, 2)) for k in (1, 3) if k > 0 weight 1 / k
move add(c[1], k) for k in [1, 2]
move stay()
accept min(1, exp(-beta * delta)) / 2
""")
WORDS = ["0", "1", "2", "-1", "0.5", "1e300", "1e-300", "10**12", "2**62", "2**70", "[]", "[[]]"]
WORDS += ["x", "s", "c", "i", "n", "pi", "delta", "beta", "x[0]", "s[0]", "c[0]", "range(0)"]
FUNCTIONS = [*functions.FUNCTIONS, *moves.MOVE_KINDS]
OPERATORS = [*operators.SYMBOLS, "and", "or"]
OTHERS = [*",()[]\\é\n", "", "for", "if", "not", "weight"]


def mutated(chance):
    """Mostly like for like, so that many programs get past the parser."""
    tokens = re.findall(r"[\w.]+|\n|[*/=!]+|\S", re.sub("#.*", "", chance.choice(SEEDS)))
    for _ in range(chance.choice((1, 1, 2, 3))):
        place = chance.randrange(len(tokens))
        token = tokens[place]
        if chance.random() < 0.1:
            tokens[place] = chance.choice([*WORDS, *OPERATORS, *OTHERS])
        elif token in FUNCTIONS:
            tokens[place] = chance.choice(FUNCTIONS)
        elif token in OPERATORS:
            tokens[place] = chance.choice(OPERATORS)
        elif re.fullmatch(r"[a-zA-Z]|[\d.]+", token):
            tokens[place] = chance.choice(WORDS)
    return " ".join(tokens)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_any_edit_gives_a_sound_chain_or_a_refusal(seed, rounds=70):
    chance, refused = random.Random(seed), 0
    for _ in range(rounds):
        text = mutated(chance)
        try:
            chain = read_chain(text)
        except QasmgenError as error:
            assert error.hint, text
            refused += 1
            continue
        # The manifest's reader checks every term and move by rules of its own.
        again = manifest_from_text(manifest_to_text(manifest_of(chain))).model
        if has_at_most(chain.space, 32):
            assert (discriminant(again) != discriminant(chain)).nnz == 0, text
    assert 0 < refused < rounds
