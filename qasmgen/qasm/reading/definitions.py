"""Reads gates and subroutines on qubits. One with parameters is read for each set of angles."""

import re
from functools import cache

import numpy as np

from qasmgen.qasm.listing import Call, Definition
from qasmgen.qasm.reading.allowance import STEP
from qasmgen.qasm.reading.library import check_count
from qasmgen.qasm.reading.runs import Meaning, RunReader
from qasmgen.qasm.reading.scope import Context, Scope, argument_finder
from qasmgen.qasm.reading.source import Braces, Source
from qasmgen.qasm.reading.syntax import parse

_BARRIER = re.compile(r"\s*+barrier\b[\w\s,]*+\Z")


def define(braces: Braces, source: Source, context: Context) -> None:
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

        def meaning(statement: str) -> Meaning:
            return b"" if _BARRIER.match(statement) else scope.application(statement)

        body = RunReader(source, meaning, context.allowance).read(braces.body)
        items = tuple(item for item in body if isinstance(item, Call | np.ndarray))
        return Definition(name, len(arguments), items)

    context.define(name, instantiate)
    if not parameters:
        instantiate(())
