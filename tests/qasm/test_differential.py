"""Random small programs mean the same to our reader as to Qiskit, global phase included."""

import random

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Operator

from tests.qasm.samples import PREAMBLE, text_unitary

# Qiskit's importer calls what Qiskit has deprecated.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::DeprecationWarning")]

WIDTH = 4
GATES = {  # angles, qubits
    **dict.fromkeys(["x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "id"], (0, 1)),
    **dict.fromkeys(["rx", "ry", "rz", "p", "u1"], (1, 1)),
    **dict.fromkeys(["cx", "cy", "cz", "ch", "swap"], (0, 2)),
    **dict.fromkeys(["cp", "crx", "cry", "crz"], (1, 2)),
    "U": (3, 1),
    "u2": (2, 1),
    "u3": (3, 1),
    "cu": (4, 2),
    "ccx": (0, 3),
    "cswap": (0, 3),
}


def expression(rng, names=(), depth=2):
    """It divides only by reals, since Qiskit does not divide integers as the language does."""
    if not depth or rng.random() < 0.25:
        return rng.choice(["pi", "tau", "euler", "2", "7", "0.3", "1.5e-1", ".8", *names, *names])
    left, right = (expression(rng, names, depth - 1) for _ in range(2))
    forms = ["{} + {}", "{} - {}", "{} * {}", "({} - {}) / 1.7", "-({}) * ({})", "{} / pi - {}"]
    return rng.choice(forms).format(left, right)


def application(rng, gates, qubits):
    name, (angles, width) = rng.choice(
        [each for each in gates.items() if each[1][1] <= len(qubits)]
    )
    modifiers = ""
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        count = rng.randint(0, min(len(qubits) - width, 2))
        control = f"{rng.choice(['ctrl', 'negctrl'])}({count})"
        modifiers += f"{control if count else rng.choice(['inv', 'pow(2)', 'pow(-3)'])} @ "
        width += count
    arguments = f"({', '.join(expression(rng) for _ in range(angles))})" if angles else ""
    return f"{modifiers}{name}{arguments} {', '.join(rng.sample(qubits, width))};"


def program(rng, *, with_loops):
    qubits = [f"q[{index}]" for index in range(WIDTH)]
    # Qiskit cannot put a modifier on a gate whose angle is not yet known.
    body = [application(rng, GATES, ["a", "b"]), "cry(-turn / 2) b, a; rz(3 * turn) b;"]
    lines = [f"qubit[{WIDTH}] q;", f"gate own(turn) a, b {{ {' '.join(body)} gphase(0.3); }}"]
    gates = GATES | {"own": (1, 2)}
    lines += [application(rng, gates, qubits) for _ in range(3)]
    lines += [application(rng, {"own": (1, 2)}, qubits), f"ry({expression(rng)}) q;"]
    if with_loops:
        start, step, end = rng.randint(-2, 3), rng.choice([1, 2, 3, -1, -2]), rng.randint(-2, 3)
        values = rng.choice([f"[{start}:{step}:{end}]", f"[{start}:{end}]", f"{{{end}, {start}}}"])
        inner = f"rx({expression(rng, ['i'])}) q[1]; {application(rng, gates, qubits)}"
        lines.append(f"for int i in {values} {{ {inner} }}")
        lines.append(f"let r = q[{rng.choice(['1:3', '0:2:3', '{3, 1}'])}]; cy r[1], r[0]; t r;")
    return PREAMBLE + "\n".join(lines)


def unrolled(circuit):
    """Qiskit's own loops, run by Qiskit's own values."""
    result = circuit.copy_empty_like()
    for item in circuit.data:
        if item.name != "for_loop":
            result.append(item)
            continue
        values, variable, body = item.params
        for value in values:
            bound = body.assign_parameters({variable: value}, strict=False) if variable else body
            result.compose(bound, item.qubits, inplace=True)
    return result


@pytest.mark.parametrize("seed", range(16))
def test_a_random_program_has_qiskits_unitary(seed):
    text = program(random.Random(seed), with_loops=seed % 2)
    expected = Operator(unrolled(qasm3.loads(text))).data
    assert np.allclose(text_unitary(text), expected, rtol=0, atol=1e-7), text
