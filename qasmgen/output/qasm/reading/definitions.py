"""Reads `gate` and `def` definitions. One with parameters is read again for each set of angles."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.output.qasm.listing import Call, Definition
from qasmgen.output.qasm.reading.allowance import STEP
from qasmgen.output.qasm.reading.corrections import Step, with_gates_for_scrap
from qasmgen.output.qasm.reading.library import check_count
from qasmgen.output.qasm.reading.measuring import meaning_of
from qasmgen.output.qasm.reading.registers import Registers
from qasmgen.output.qasm.reading.runs import Meaning, RunReader
from qasmgen.output.qasm.reading.scope import Context, Scope, argument_finder
from qasmgen.output.qasm.reading.source import Braces, QasmText
from qasmgen.output.qasm.reading.syntax import UnknownSyntax, brief, parse
from qasmgen.output.qasm.targets import SCRAP

_OWN_SCRAP = re.compile(rf"\s*+bit\[1\] {SCRAP};")


def define(braces: Braces, source: QasmText, context: Context, bits: Registers) -> None:
    header = parse(source.text[slice(*braces.header)], "header")
    name = str(header.children[0])
    if header.data == "subroutine":
        parameters, arguments = [], [str(argument) for argument in header.children[1:]]
        context.subroutines.add(name)
    else:
        parameters = [str(parameter) for parameter in header.children[1].children]
        arguments = [word.strip() for word in str(header.children[2]).split(",")]
    find = argument_finder(name, parameters, arguments)
    place = len(context.defined)

    @cache
    def instantiate(angles: tuple[float, ...]) -> Definition:
        check_count(name, "angle", len(parameters), len(angles))
        if parameters:
            context.allowance.spend(STEP + 10 * (braces.body[1] - braces.body[0]))
        scope = Scope(context, find, dict(zip(parameters, angles, strict=True)), place)

        visible, (start, end) = bits, braces.body
        if name in context.subroutines and (own := _OWN_SCRAP.match(source.text, start, end)):
            visible, start = Registers("bit"), own.end()
            visible.declare(SCRAP, 1)

        def meaning(statement: str) -> Meaning:
            return meaning_of(statement, scope, visible, context.allowance)

        body = RunReader(source, meaning, context.allowance).read((start, end))
        return definition(name, len(arguments), body, context)

    context.define(name, instantiate)
    if not parameters:
        instantiate(())


def definition(name: str, width: int, steps: Sequence[Step], context: Context) -> Definition:
    if name not in context.subroutines and any(
        not isinstance(step, Call | np.ndarray)
        or (isinstance(step, Call) and step.definition.name in context.subroutines)
        for step in steps
    ):
        raise QasmgenError(
            f"the gate `{brief(name)}` measures, resets or calls a subroutine",
            hint="a `gate` holds only gates: make it a `def`",
        )
    body = with_gates_for_scrap(steps)
    items = tuple(item for item in body if isinstance(item, Call | np.ndarray))
    if len(items) < len(body):
        raise UnknownSyntax(
            f"the subroutine `{brief(name)}` measures or resets, other than to undo an AND",
            hint="move that out of it",
        )
    return Definition(name, width, items)
