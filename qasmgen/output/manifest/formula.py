"""A formula as JSON: a list of steps, so that a part that is used twice is stored once."""

import math
from typing import Any, get_args

import numpy as np

from qasmgen.base.arrays import Complexes, bits_for
from qasmgen.model.formula import Formula, Operation
from qasmgen.output.manifest.fields import Field, Json, complexes_to_json

_PART_COUNTS = {
    "matrix": 0, "adjoint": 1, "hermitian": 1, "chebyshev": 1, "lookup": 1, "hadamard": 2,
}  # fmt: skip
_MOST_QUBITS = 1 << 20


def formula_to_json(formula: Formula) -> Json:
    places: dict[Formula, int] = {}
    steps: list[Json] = []
    waiting = [formula]
    while waiting:
        node = waiting.pop()
        if missing := [part for part in node.parts if part not in places]:
            waiting += [node, *reversed(missing)]
        elif node not in places:
            places[node] = len(steps)
            steps.append({"operation": node.operation, "parts": [places[p] for p in node.parts]})
            if node.numbers is not None:
                steps[-1]["numbers"] = complexes_to_json(node.numbers)
    return {"steps": steps}


def formula_from_json(model: Field) -> tuple[Formula, int]:
    """Reads the formula, which is the last step, and the number of qubits that it acts on."""
    formulas: list[Formula] = []
    widths: list[int] = []
    for step in model["steps"].items():
        operation: Any = step["operation"].choice(get_args(Operation))
        parts = step["parts"].indices(len(formulas), _PART_COUNTS.get(operation)).tolist()
        step["parts"].require(parts or operation == "matrix", "not be empty")
        numbers, width = _numbers_and_width(step, operation, [widths[part] for part in parts])
        step.require(width <= _MOST_QUBITS, f"act on at most {_MOST_QUBITS:,} qubits")
        formulas.append(Formula(operation, tuple(formulas[part] for part in parts), numbers))
        widths.append(width)
    model["steps"].require(formulas, "not be empty")
    return formulas[-1], widths[-1]


def _numbers_and_width(
    step: Field, operation: Operation, widths: list[int]
) -> tuple[Complexes | None, int]:
    if operation == "tensor":
        return None, sum(widths)
    step["parts"].require(len(set(widths)) <= 1, "be of one size")
    if operation not in ("matrix", "sum", "chebyshev", "lookup"):
        return None, widths[0]
    field = step["numbers"]
    numbers = field.complexes({"sum": len(widths), "chebyshev": 2}.get(operation))
    width = bits_for(len(numbers))
    if operation == "matrix":
        size = math.isqrt(len(numbers))
        field.require(len(numbers) == 1 << width == size**2, "have 4^n entries")
        return numbers.reshape(size, size), width // 2
    if operation == "lookup":
        field.require(len(numbers) == 1 << width, "have 2^n entries")
        is_row = _are_counts(numbers) and int(numbers.real.max()) >> widths[0] == 0
        field.require(is_row, "be rows of the part")
        return numbers, width
    if operation == "chebyshev":
        fits = _are_counts(numbers[:1]) and numbers[1].real > 0 and not numbers[1].imag
        field.require(fits, "be a whole degree and a scale above 0")
    return numbers, widths[0]


def _are_counts(numbers: Complexes) -> bool:
    return bool((numbers == np.floor(np.abs(numbers.real))).all())
