"""One column of a block in our simulator, in qblaze and in the QDK's, from the same basis state.

"Projecting" keeps only the part where each `anc` qubit is 0 after its last gate, as `verify` does.
qblaze does that by a measurement whose outcome is forced; the QDK cannot. Times are CPU seconds on
one thread. They cover planning and simulation, but not the reading of the text. Each peer runs in a
process of its own, which is ended at a time limit, and must agree with us on the diagonal entry.
"""

import multiprocessing
import os
import re
import resource
import signal
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.instances import Instances
from benchmarks.measuring import REPEATS, print_table
from benchmarks.sizes import compiled
from qasmgen import Program
from qasmgen.ir.gates import HAS_ANGLE, Op
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.simulator.plan import plan_gates
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm

PEER_SECONDS = 30
_MOST_GIGABYTES = 8
_AGREEMENT = 1e-6
_FORCES_ZERO = 0
HEADINGS = ("Ours, projecting", "qblaze, projecting", "Ours", "qblaze", "QDK")


def report(instances: Instances) -> None:
    cases = [
        (name, setting)
        for name in ("uf20-01", "uf250-01", "G1")
        for setting in ("hadamard", "coin, gates")
    ]
    rows = (
        [f"{name}, {setting}", *measure(compiled(instances.standard(name), setting)).values()]
        for name, setting in cases
    )
    print_table("CPU seconds to simulate one column", ["Circuit", *HEADINGS], rows)


def measure(program: Program) -> dict[str, float | str]:
    """Seconds for each of `HEADINGS`, or why there is no figure."""
    text, sizes = program.qasm, program.qubits
    table, width = flat_table(read_qasm(text)), sum(sizes.values())
    code = np.zeros(width, dtype=np.bool_)
    code[: sizes["sys"]] = np.random.default_rng(0).random(sizes["sys"]) < 0.5
    anc = sizes["sys"] + np.arange(sizes["anc"])

    def ours(projected):
        return plan_gates(table, width, projected=projected).run(Branches.of(code[None]))

    def fastest(projected):
        try:
            return min(_cpu_seconds(lambda: ours(projected)) for _ in range(REPEATS))
        except TooLarge:
            return "too large"

    column = ours(anc)
    diagonal = abs(column.amplitudes[(column.bits(np.arange(width)) == code).all(axis=1)].sum())
    figures = [
        fastest(anc),
        _apart(partial(_qblaze, table, code, anc), diagonal),
        fastest(()),
        _apart(partial(_qblaze, table, code, ()), diagonal),
        _apart(partial(_qdk, text, code), diagonal),
    ]
    return dict(zip(HEADINGS, figures, strict=True))


def _cpu_seconds(work: Callable) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def _apart(peer: Callable, diagonal: float) -> float | str:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, peer))
    process.start()
    sender.close()
    try:
        seconds = receiver.recv()
        return seconds if abs(receiver.recv() - diagonal) < _AGREEMENT else "disagrees"
    except EOFError:
        process.join()
        return f"over {PEER_SECONDS}" if process.exitcode == -signal.SIGPROF else "failed"
    finally:
        process.kill()
        process.join()


def _serve(sender, peer: Callable) -> None:
    """Sends how long it took, and then the size of the diagonal entry."""
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_GIGABYTES << 30,) * 2)
    simulate, diagonal = peer()
    signal.setitimer(signal.ITIMER_PROF, PEER_SECONDS)
    sender.send(_cpu_seconds(simulate))
    signal.setitimer(signal.ITIMER_PROF, 0)
    sender.send(abs(diagonal()))


def _qblaze(table, code, projected):
    from qblaze import Simulator

    simulator = Simulator(qubit_count=len(code), thread_count=1)
    chances = []

    def project(qubit):
        is_one, chance_of_zero, _ = simulator.measure_ext(qubit, _FORCES_ZERO)
        chances.append(0.0 if is_one else chance_of_zero)

    def halved(turn):
        return lambda a, b, angle: [
            (turn, b, angle / 2),
            (simulator.cx, a, b),
            (turn, b, -angle / 2),
            (simulator.cx, a, b),
        ]

    spellings = {
        Op.CRY: halved(simulator.ry),
        Op.CRZ: halved(simulator.rz),
        Op.CH: lambda a, b: [
            (simulator.ry, b, np.pi / 4),
            (simulator.cx, a, b),
            (simulator.ry, b, -np.pi / 4),
        ],
    }
    calls = [(simulator.x, qubit) for qubit in np.flatnonzero(code).tolist()]
    last_gates = {qubit: np.flatnonzero(table["qubits"] == qubit)[-1] // 3 for qubit in projected}
    for gate, (op, qubits, angle) in enumerate(table.tolist()):
        operands = [int(qubit) for qubit in qubits if qubit >= 0] + [angle] * int(HAS_ANGLE[op])
        if op in spellings:
            calls += spellings[op](*operands)
        else:
            calls.append((getattr(simulator, Op(op).name.lower()), *operands))
        calls += [(project, int(qubit)) for qubit in qubits if last_gates.get(qubit) == gate]

    def simulate():
        for gate, *operands in calls:
            gate(*operands)
        simulator.flush()

    def diagonal():
        wanted = sum(1 << qubit for qubit in np.flatnonzero(code).tolist())
        return np.sqrt(np.prod(chances)) * sum(a for state, a in simulator if state == wanted)

    return simulate, diagonal


def _qdk(text, code):
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    import qdk
    from qdk import openqasm, qsharp

    declarations = list(re.finditer(r"^qubit\[(\d+)\] (\w+);\n", text, re.MULTILINE))
    head, body = text[: declarations[-1].end()], text[declarations[-1].end() :]
    flips = "".join(f"x sys[{qubit}];\n" for qubit in np.flatnonzero(code))
    qdk.init()
    openqasm.import_openqasm(head + flips + body, name="Column")
    registers = []
    for declaration in declarations:
        size, name = declaration.groups()
        qsharp.eval(f"use {name} = Qubit[{size}];")
        registers.append(name)

    def diagonal():
        dump, wanted = qsharp.dump_machine(), int("".join("01"[bit] for bit in code.tolist()), 2)
        return sum(dump[state] for state in dump if state == wanted)

    return lambda: qsharp.eval(f"Column({', '.join(registers)})"), diagonal
