"""Counts and lists the gates that the calls in a listing stand for."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.output.qasm.listing import Call, Definition, Listing, Statement

MOST_EXPANDED = 100_000_000
"""The most gates that are written out as one flat table, which then takes 2.4 GB."""

_Block: TypeAlias = Listing | Definition


def gate_count(block: _Block) -> int:
    """Counts the gates of `block` as if it were flat, without expanding it."""
    counts: dict[_Block, int] = {}
    for part in callees_first(block):
        counts[part] = sum(
            counts[item.definition] if isinstance(item, Call) else len(item)
            for item in part.body
            if isinstance(item, Call | np.ndarray)
        )
    return counts[block]


def flat_table(block: _Block) -> Table:
    """Lists every gate of `block`, which must neither measure nor reset."""
    if not all(isinstance(item, Call | np.ndarray) for item in block.body):
        raise QasmgenError(
            "the text measures or resets, where a unitary circuit is needed",
            hint="a program that measures is simulated by `qasmgen run`",
        )
    if (count := gate_count(block)) > MOST_EXPANDED:
        raise QasmgenError(
            f"the text stands for {count:,} gates, and at most {MOST_EXPANDED:,} are expanded",
            hint="compile it with fewer steps",
        )
    tables: dict[_Block, Table] = {}
    for part in callees_first(block):
        runs = [
            gates.relabel(tables[item.definition], item.qubits) if isinstance(item, Call) else item
            for item in part.body
            if isinstance(item, Call | np.ndarray)
        ]
        tables[part] = runs[0] if len(runs) == 1 else gates.join(*runs)
    return tables[block]


def merged(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """Joins the tables that are neighbours among `statements`."""
    result: list[Statement] = []
    for _, group in groupby(statements, key=type):
        run = list(group)
        tables = [item for item in run if isinstance(item, np.ndarray)]
        if tables:
            joined = tables[0] if len(tables) == 1 else gates.join(*tables)
            run = [joined] if len(joined) else []
        result += run
    return tuple(result)


def qubits_of(statement: Statement) -> Ints:
    if isinstance(statement, np.ndarray):
        return gates.qubits_of(statement)
    return statement.qubits if isinstance(statement, Call) else np.array([statement.qubit])


def renumbered(statement: Statement, numbers: Ints) -> Statement:
    """Replaces each qubit q of a statement by `numbers[q]`."""
    if isinstance(statement, np.ndarray):
        return gates.relabel(statement, numbers)
    if isinstance(statement, Call):
        return replace(statement, qubits=numbers[statement.qubits])
    return replace(statement, qubit=int(numbers[statement.qubit]))


def callees_first(block: _Block) -> list[_Block]:
    """Lists the definitions that `block` reaches, each after those it calls, and then `block`."""
    done: dict[_Block, None] = {}
    waiting = [(block, iter(block.body))]
    while waiting:
        part, items = waiting[-1]
        callees = (item.definition for item in items if isinstance(item, Call))
        if callee := next((callee for callee in callees if callee not in done), None):
            waiting.append((callee, iter(callee.body)))
        else:
            done[part] = None
            waiting.pop()
    return list(done)
