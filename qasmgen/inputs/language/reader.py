"""Runs the statements of a `.chain` file, in order, and gives the chain that they state."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from lark import Token

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.acceptance import Rule, rule_from
from qasmgen.inputs.language.evaluation import condition_of, enter, evaluate, numbers_of
from qasmgen.inputs.language.limits import LARGEST_MODULUS, check_nesting, metered, spend
from qasmgen.inputs.language.operators import denied, multiplied
from qasmgen.inputs.language.overrides import check_names, override
from qasmgen.inputs.language.proposal import MoveList
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.requirements import requirements_of
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import Tree, parse, pointing_at, words_of
from qasmgen.inputs.language.terms import TermList
from qasmgen.inputs.language.values import Lists, Value, as_polynomials
from qasmgen.inputs.language.variables import Array, Declarations
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.model.acceptance import NAMED_RULES
from qasmgen.model.chain import EnergyChain, Origin
from qasmgen.model.constraints import Requirement
from qasmgen.model.moves import Moves
from qasmgen.model.ties import check_satisfiable


def read_chain(
    text: str,
    *,
    name: str = "chain",
    define: Mapping[str, Any] | None = None,
    beta: float | None = None,
    accept: str | None = None,
) -> EnergyChain:
    """Reads the text of a `.chain` file. `define`, `beta` and `accept` override what it says."""
    try:
        statements = parse(text).children
        check_names(define or {}, [str(s.children[0]) for s in statements if s.data == "param"])
        model = _Model(define or {})
        with metered():
            for statement in statements:
                with pointing_at(statement):
                    model.run(statement)
        with metered():
            return model.chain(name, beta, accept)
    except QasmgenError as error:
        error.path = name
        if error.line is not None:
            error.excerpt = text.split("\n")[error.line - 1]
        raise


class _Model:
    """The model as stated so far. Nothing large is built until every statement is checked."""

    def __init__(self, define: Mapping[str, Any]) -> None:
        self._define = define
        self._scope = Frame(Declarations())
        self._terms, self._requirements = TermList(), list[Requirement]()
        self._proposal = MoveList(self._scope.declarations)
        self._rule: Rule = lambda chain: chain.acceptance
        self._beta = 1.0
        self._settled_on: dict[str, int] = {}

    def run(self, statement: Tree) -> None:
        scope, (subject, *rest) = self._scope, statement.children
        match statement.data:
            case "param":
                self._param(words_of(statement)[0], rest[0])
            case "bits" | "spins" | "ints" | "permutation":
                for array in subject.children:
                    with pointing_at(array):
                        self._declare(array, statement)
            case "energy":
                self._add_terms(subject, evaluate(subject, enter(rest[0].children, scope)))
            case "clause":
                inner = enter(rest[0].children, scope)
                violated = denied(condition_of(subject, inner))
                self._add_terms(subject, multiplied(violated, _weights(rest[1], inner)))
            case "require":
                inner, name = enter(rest[0].children, scope), f"of line {statement.meta.line}"
                self._requirements += requirements_of(subject, inner, name)
            case "move":
                inner = enter(rest[0].children, scope)
                weights = _non_negative(_weights(rest[1], inner), "the weight", rest[1] or subject)
                with pointing_at(subject):
                    self._proposal.add(subject, weights, inner)
            case "accept":
                self._settle(statement)
                self._rule = rule_from(subject, scope)
            case "beta":
                self._settle(statement)
                self._beta = float(_non_negative(numbers_of(subject, scope), "beta", subject)[0])

    def chain(self, name: str, beta: float | None, accept: str | None) -> EnergyChain:
        declarations = self._scope.declarations
        if not declarations.arrays:
            raise QasmgenError(
                "the file declares no variable", hint="add a line such as: spins s[4]"
            )
        space = declarations.space().requiring(*self._requirements)
        check_satisfiable(space)
        moves, energy = self._proposal.build(space), self._terms.build()
        counts = (
            counted(energy.term_count, "term"),
            counted(len(moves), "move") if isinstance(moves, Moves) else "uneven moves",
        )
        reading = f"chain language, {declarations.summary()}, {', '.join(counts)}"
        beta = self._beta if beta is None else beta
        stated = {"accept": "accept" in self._settled_on, "moves": self._proposal.is_stated}
        origin = Origin(name, reading, named=frozenset(filter(stated.get, stated)))
        chain = EnergyChain(space, energy, moves, beta=beta, origin=origin)
        rule = NAMED_RULES[accept] if accept else self._rule(chain)
        if rule.name not in NAMED_RULES and not isinstance(moves, Moves):
            cause = "a move that differs in weight from its inverse needs a named acceptance rule"
            raise QasmgenError(cause, hint="write accept metropolis or accept glauber")
        return replace(chain, acceptance=rule)

    def _param(self, name: Token, default: Tree) -> None:
        with pointing_at(name):
            if name in self._define:
                value = override(name, self._define[name], self._scope)
            else:
                value = evaluate(default, self._scope)
            self._scope.bind(str(name), value)

    def _declare(self, array: Tree, statement: Tree) -> None:
        kind, (arrays, *rest) = statement.data, statement.children
        modulus = self._whole(rest[0], "the modulus", 2) if kind == "ints" else 2
        name, *sizes = array.children
        check_nesting(len(sizes))
        least = 2 if kind == "permutation" else 1
        shape = tuple(self._whole(size, "the size", least) for size in sizes)
        declared = Array(str(name), shape, modulus, is_spin=kind == "spins")
        if kind == "permutation":
            if len(shape) != 1:
                raise QasmgenError("a permutation has one size", hint=f"write {name}[n]")
            declared = replace(declared, modulus=shape[0], is_permutation=True)
        elif kind != "ints" and rest[0] is not None:
            if len(arrays.children) > 1:
                hint = "declare each array on its own line, or join them into one"
                raise QasmgenError("ones counts the bits of a single array", hint=hint)
            ones = self._whole(rest[0], "the number of ones", 0, most=declared.count)
            declared = replace(declared, ones=ones)
        value: Value = self._scope.declarations.declare(declared)
        for size in reversed(shape):
            spend(4 * (len(value) // size))
            value = Lists.cut(value, np.full(len(value) // size, size))
        self._scope.bind(str(name), value)

    def _whole(self, tree: Tree, what: str, least: int, most: int = LARGEST_MODULUS) -> int:
        with pointing_at(tree):
            number = numbers_of(tree, self._scope)
            whole = number.wholes(what)
            number.require(whole >= least, what, f"use {least} or more")
            limit = "2**60" if most == LARGEST_MODULUS else f"{most:,}"
            number.require(whole <= most, what, f"use at most {limit}")
        return int(whole[0])

    def _add_terms(self, tree: Tree, value: Value) -> None:
        with pointing_at(tree):
            self._terms.add(as_polynomials(value))

    def _settle(self, statement: Tree) -> None:
        if first := self._settled_on.get(statement.data):
            raise QasmgenError(f"{statement.data} is already set on line {first}", hint="keep one")
        self._settled_on[statement.data] = statement.meta.line


def _weights(tree: Tree | None, scope: Frame) -> Ratios:
    return Ratios.constant(1, len(scope)) if tree is None else numbers_of(tree, scope)


def _non_negative(numbers: Ratios, what: str, place: Tree) -> Floats:
    with pointing_at(place):
        numbers.require(numbers.numerators >= 0, what, "use 0 or more")
        return numbers.doubles()
