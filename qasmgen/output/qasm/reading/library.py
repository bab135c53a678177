"""The gates that a text may use without defining them, spelled in our ops with their phases.

These are `stdgates.inc`, `qelib1.inc` as Qiskit extends it, and Braket's names. `U`, `u2` and
`u3` have Qiskit's phase: the top left entry of the matrix is real.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import KINDS, NO_QUBIT, ROW, Op
from qasmgen.output.qasm.listing import Definition
from qasmgen.output.qasm.reading.syntax import UnknownSyntax, brief
from qasmgen.output.qasm.targets import TARGETS

Row = tuple[int, tuple[int, ...], float]

_SHARED = "x y z h s sdg t tdg rx ry rz cx cy cz ch crz ccx id u1 u2 u3 CX"
_INCLUDES = {
    "stdgates.inc": f"{_SHARED} p sx cp crx cry swap cswap cu phase cphase",
    "qelib1.inc": f"{_SHARED} cu1 cu3",
}
"""The gates that each standard file defines. They are built in, and no file is ever opened."""

DISPUTED_PHASES = frozenset({"U", "u2", "u3"})
QISKITS_PHASE = (
    "`U`, `u2` and `u3` were read by Qiskit's convention, in which the top left entry is real; "
    "the OpenQASM 3 specification gives them other global phases, which matter under `ctrl @`"
)

DIRECT = {name: op for target in TARGETS.values() for op, name in target.gate_names.items()}
"""The gate names that stand for a single op of the IR."""
DIRECT |= {"CX": Op.CX, "gphase": Op.GPHASE}


def row(op: Op, *qubits: int, angle: float = 0.0) -> Row:
    return op, (*qubits, NO_QUBIT, NO_QUBIT, NO_QUBIT)[:3], angle


def _turn(op: Op, angle: float, *qubits: int) -> list[Row]:
    return [row(op, *qubits, angle=angle)] if angle else []


def _phase(angle: float) -> list[Row]:
    return _turn(Op.RZ, angle, 0) + _turn(Op.GPHASE, angle / 2)


def _controlled_phase(angle: float) -> list[Row]:
    return _turn(Op.CRZ, angle, 0, 1) + _phase(angle / 2)


def _u(theta: float, phi: float, lam: float) -> list[Row]:
    turns = _turn(Op.RZ, lam, 0) + _turn(Op.RY, theta, 0) + _turn(Op.RZ, phi, 0)
    return turns + _turn(Op.GPHASE, phi / 2 + lam / 2)


def _cu(theta: float, phi: float, lam: float, gamma: float = 0.0) -> list[Row]:
    turns = _turn(Op.CRZ, lam, 0, 1) + _turn(Op.CRY, theta, 0, 1) + _turn(Op.CRZ, phi, 0, 1)
    return turns + _phase(gamma + phi / 2 + lam / 2)


def _root_of_x(sign: int) -> list[Row]:
    return _turn(Op.RX, sign * pi / 2, 0) + _turn(Op.GPHASE, sign * pi / 4)


def _between(frame: list[Row], action: list[Row]) -> list[Row]:
    return frame + action + frame


def _rzz(angle: float) -> list[Row]:
    return _between([row(Op.CX, 0, 1)], _turn(Op.RZ, angle, 1))


def _ryy(angle: float) -> list[Row]:
    there, back = ([row(Op.RX, q, angle=turn) for q in (0, 1)] for turn in (pi / 2, -pi / 2))
    return there + _rzz(angle) + back


@dataclass(frozen=True)
class _Gate:
    angles: int
    width: int
    rows: Callable[..., list[Row]]


def _direct(op: Op) -> _Gate:
    kind = KINDS[op]
    return _Gate(
        int(kind.has_angle),
        kind.arity,
        lambda angle=0.0: [row(op, *range(kind.arity), angle=angle)],
    )


_GATES = {
    **{name: _direct(op) for name, op in DIRECT.items()},
    **dict.fromkeys(("id", "i"), _Gate(0, 1, list)),
    **dict.fromkeys(("p", "phase", "u1", "phaseshift"), _Gate(1, 1, _phase)),
    **dict.fromkeys(("cp", "cphase", "cu1", "cphaseshift"), _Gate(1, 2, _controlled_phase)),
    **dict.fromkeys(("U", "u", "u3"), _Gate(3, 1, _u)),
    **dict.fromkeys(("sx", "v"), _Gate(0, 1, lambda: _root_of_x(1))),
    **dict.fromkeys(("sxdg", "vi"), _Gate(0, 1, lambda: _root_of_x(-1))),
    **dict.fromkeys(("rzz", "zz"), _Gate(1, 2, _rzz)),
    **dict.fromkeys(
        ("rxx", "xx"), _Gate(1, 2, lambda a: _between([row(Op.H, 0), row(Op.H, 1)], _rzz(a)))
    ),
    **dict.fromkeys(
        ("csx", "cv"), _Gate(0, 2, lambda: _between([row(Op.H, 1)], _controlled_phase(pi / 2)))
    ),
    **dict.fromkeys(("ryy", "yy"), _Gate(1, 2, _ryy)),
    "rzx": _Gate(1, 2, lambda angle: _between([row(Op.H, 1)], _rzz(angle))),
    "cs": _Gate(0, 2, lambda: _controlled_phase(pi / 2)),
    "csdg": _Gate(0, 2, lambda: _controlled_phase(-pi / 2)),
    "ccz": _Gate(0, 3, lambda: _between([row(Op.H, 2)], [row(Op.CCX, 0, 1, 2)])),
    "iswap": _Gate(
        0, 2, lambda: [row(Op.S, 0), row(Op.S, 1), row(Op.CZ, 0, 1), row(Op.SWAP, 0, 1)]
    ),
    "u2": _Gate(2, 1, lambda phi, lam: _u(pi / 2, phi, lam)),
    "cu": _Gate(4, 2, _cu),
    "cu3": _Gate(3, 2, _cu),
    "cy": _Gate(0, 2, lambda: [row(Op.SDG, 1), row(Op.CX, 0, 1), row(Op.S, 1)]),
    "crx": _Gate(1, 2, lambda angle: _between([row(Op.H, 1)], _turn(Op.CRZ, angle, 0, 1))),
}
NAMES = frozenset(_GATES)


def library_gate(name: str, angles: Sequence[float]) -> Definition:
    if name not in _GATES:
        raise UnknownSyntax(
            f"the gate `{brief(name)}` is not defined", hint="define it with `gate` before its use"
        )
    gate = _GATES[name]
    check_count(name, "angle", gate.angles, len(angles))
    table = np.array(gate.rows(*angles), dtype=ROW)
    if not np.isfinite(table["angle"]).all():
        raise QasmgenError(f"an angle of `{name}` is too large")
    return Definition(name, gate.width, (table,))


def included_names(name: str) -> set[str]:
    if name not in _INCLUDES:
        raise QasmgenError(
            f'cannot include "{brief(name)}"',
            hint=f"paste its definitions in: only {' and '.join(_INCLUDES)} are known",
        )
    return set(_INCLUDES[name].split())


def check_count(name: str, noun: str, wanted: int, given: int) -> None:
    if given != wanted:
        plural = "" if wanted == 1 else "s"
        raise QasmgenError(f"`{brief(name)}` takes {wanted} {noun}{plural}, and is given {given}")
