"""Small compiled texts, ways to spoil them, and what a plain dense simulator makes of them."""

import re
from functools import cache

import numpy as np

from qasmgen.base.options import Options
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.driver.compiler.compilation import compile_chain
from qasmgen.inputs.language.reader import read_chain
from qasmgen.ir import gates
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table

_COUPLINGS = np.random.default_rng(0).normal(size=100)
_PRODUCT = " * ".join(f"b[{bit}]" for bit in range(19))


def _pairs(count, draw, density=1.0):
    rng = np.random.default_rng(count)
    pairs = [(i, j) for i in range(count) for j in range(i) if rng.random() < density]
    terms = (f"{draw(rng)} * s[{i}] * s[{j}]" for i, j in pairs)
    return f"spins s[{count}]\nenergy {' + '.join(terms)}\n"


MODELS = {
    "wide weights": _pairs(24, lambda rng: rng.integers(-60, 60)) + "beta 0.004\n",
    "real weights": _pairs(24, lambda rng: f"{rng.normal():.17f}", 0.6) + "beta 0.1\n",
    "exchanges": "spins s[24]\nenergy -sum(s[i] * s[(i + 1) % 24] for i in range(24))\n"
    "move flip(s[i]) for i in range(24) weight 2\n"
    "move swap(s[i], s[(i + 1) % 24]) for i in range(24) weight 1\n",
    "sparse": _pairs(24, lambda rng: rng.choice([-1, 2]), 0.15) + "beta 0.3\n",
    "three bits": "bits b[3]\nenergy b[0] - b[0] * b[1] + b[1] * b[2]\nbeta 0.7\n",
    "two bits": "bits b[2]\nenergy b[0] - 2 * b[0] * b[1]\nbeta 0.7\n",
    "colours": "ints c[2] mod 3\nenergy (c[0] == c[1]) - (c[0] == 1)\n"
    "move add(site, k) for site in c for k in range(1, 3)\n",
    "two spins": "spins s[2]\nenergy s[0] * s[1]\nbeta 0.7\n",
    "ring": "spins s[32]\nenergy sum(s[i] * s[(i + 1) % 32] for i in range(32))\nbeta 0.4\n",
    "real ring": "spins s[100]\nbeta 1\nenergy "
    + " + ".join(f"{j:.15f} * s[{i}] * s[{(i + 1) % 100}]" for i, j in enumerate(_COUPLINGS)),
    "dense": "spins s[24]\nenergy sum((-1) ** (i * j // 3) * s[i] * s[j] for i in range(24) "
    "for j in range(i))\n",
    "wide colours": "ints c[12] mod 3\nenergy sum(c[i] == c[i + 1] for i in range(11))\n"
    "move add(site, k) for site in c for k in range(1, 3)\n",
    "half filled": "bits b[24] ones 12\nenergy sum(b[i] * b[i + 1] for i in range(23))\n"
    "move swap(b[i], b[i + 1]) for i in range(23)\n",
    "long clause": f"bits b[24]\nenergy b[23] + {_PRODUCT} * b[19]\n",
    "other long clause": f"bits b[24]\nenergy b[23] + {_PRODUCT} * (1 - b[19])\n",
    "wide ring": "spins s[70]\nenergy sum(s[i] * s[(i + 1) % 70] for i in range(70))\nbeta 0.4\n",
}


@cache
def compiled(model, **options):
    """The text and its manifest."""
    result = compile_chain(read_chain(MODELS[model]), Options(**options))
    return result.text(), result.stored_manifest()


def mutants(text, kind, count, seed=0):
    """Texts with one gate dropped, one angle changed, or one pair of operands swapped."""
    lines = text.splitlines()
    pattern, replacement = {
        "drop": (r"^(?!qubit)\w+(\(.*\))? \w+\[\d+\].*;$", ""),
        "angle": (r"^(\w+)\((.*)\)", lambda found: f"{found[1]}({float(found[2]) + 0.01})"),
        "swap": (r"^(cx|ccx) ([^,]+), (.*, )?([^,]+);", r"\1 \4, \3\2;"),
    }[kind]
    places = [number for number, line in enumerate(lines) if re.search(pattern, line)]
    for place in np.random.default_rng(seed).permutation(places)[:count]:
        changed = re.sub(pattern, replacement, lines[place])
        yield "\n".join([*lines[:place], changed, *lines[place + 1 :]])


def meets_contract(text, original, manifest):
    """Whether a mutant has the original's block, keeps `work` clean and is a reflection."""
    sizes = manifest.qubits
    states, free = 1 << sizes["sys"], 1 << sizes["sys"] + sizes["anc"]
    start = np.zeros((1 << sum(sizes.values()), 2), dtype=complex)
    start[:free] = np.random.default_rng(1).normal(size=(free, 2))
    start[states:, 0] = 0
    table, right = (flat_table(read_qasm(each)) for each in (text, original))
    once = apply_table(table, start)
    return (
        np.allclose(once[:states, 0], apply_table(right, start)[:states, 0], atol=1e-9)
        and np.allclose(once[free:], 0, atol=1e-9)
        and np.allclose(apply_table(table, once), start, atol=1e-9)
    )


def on_pattern(gate, qubits, target, helper):
    """X or Z on the target where the qubits spell 0101…. The helper is borrowed, and restored."""
    names = [*qubits, target, helper]
    flip = toggle(np.arange(len(qubits)), len(qubits), len(qubits) + 1, helper_is_clean=False)
    frame = gates.join(
        gates.x(np.arange(0, len(qubits), 2)), gates.where(gate == "z", gates.h(len(qubits)))
    )
    table, lines = gates.join(frame, flip, frame), []
    for operands, op in zip(table["qubits"], table["op"], strict=True):
        name = "ccx" if operands[2] >= 0 else gates.Op(op).name.lower()
        lines.append(f"{name} {', '.join(names[each] for each in operands if each >= 0)};\n")
    return "".join(lines)


def sys_bits(count):
    return [f"sys[{bit}]" for bit in range(count)]


def failed(report):
    return [finding.check for finding in report.findings if finding.status == "failed"]


def before(lines, text):
    end = list(re.finditer(r"^qubit.*\n", text, re.MULTILINE))[-1].end()
    return text[:end] + lines + text[end:]
