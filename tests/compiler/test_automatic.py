"""`auto` takes the cheapest whole program, wherever the user left the chain open."""

import pytest

import qasmgen

pytestmark = pytest.mark.slow

RING = {(i, (i + 1) % 6): -1 for i in range(6)}
CLIQUE = {(i, j): (-1) ** (i * j) for i in range(7) for j in range(i)}
MODELS = {"ring": ({}, RING), "clique": ({0: 1}, CLIQUE), "fields": ({0: 1, 1: -2, 2: 3}, {})}


def cx(model, settings, **options):
    chain = qasmgen.ising(*MODELS[model], beta=0.6, **settings)
    return qasmgen.compile(chain, basis="cx", **options).gates.get("cx", 0)


@pytest.mark.parametrize("emit", ["anneal", "reflect"])
@pytest.mark.parametrize("model", MODELS)
def test_no_chain_that_could_be_named_is_cheaper(model, emit):
    named = [cx(model, {}, emit=emit, method="coin")]
    named += [
        cx(model, {"scan": s}, emit=emit, method="heat-bath") for s in ("random", "systematic")
    ]
    assert cx(model, {}, emit=emit) == min(named)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"accept": "metropolis"}, {"emit": "anneal"}),
        ({"accept": "glauber"}, {"emit": "anneal"}),
        ({}, {"emit": "anneal", "gap": 0.01}),
        ({}, {"emit": "phase", "bits": 2}),
    ],
)
def test_what_was_named_is_kept(settings, options):
    program = qasmgen.compile(qasmgen.ising({}, RING, beta=0.6, **settings), **options)
    assert program.manifest["method"] == "coin"
    assert program.manifest["accept"] == settings.get("accept", "metropolis")


def test_the_summary_says_what_was_taken():
    summary = str(qasmgen.compile(qasmgen.ising({}, RING, beta=0.6), emit="anneal"))
    assert "heat bath, systematic scan" in summary
    assert "chosen automatically" in summary


def test_a_refusal_names_the_fewest_qubits_of_any_chain():
    chain = qasmgen.ising({0: 1}, CLIQUE, beta=0.6)
    with pytest.raises(qasmgen.QasmgenError, match="needs at least") as refusal:
        qasmgen.compile(chain, emit="anneal", max_qubits=7)
    least = int(refusal.value.hint.split()[2])
    assert sum(qasmgen.compile(chain, emit="anneal", max_qubits=least).qubits.values()) == least
    with pytest.raises(qasmgen.QasmgenError, match=f"needs at least {least} "):
        qasmgen.compile(chain, emit="anneal", max_qubits=least - 1)
