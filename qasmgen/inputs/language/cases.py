"""Tabulates any function of a few variables as a polynomial: f = Σ_v f(v) [variables = v]."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.limits import MOST_ROWS, allocate, check_count, spend
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.ragged import spread, starts_of
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.values import Value, as_polynomials
from qasmgen.inputs.language.variables import Declarations, Variables

_WORK_OF_SORTING = 16
_BIT_FIELD = 24
_CODE_FIELD = 40


def by_cases(
    declarations: Declarations,
    arguments: Sequence[Value],
    function: Callable[[Ints, list[Ratios]], Value],
) -> Value:
    """Applies `function` to every combination of values of the variables that `arguments` read.

    `function` gets the row of each such case, and the arguments' values in it.
    """
    size = len(arguments[0])
    if len(numbers := [a for a in arguments if isinstance(a, Ratios)]) == len(arguments):
        return function(np.arange(size), numbers)
    polynomials = [as_polynomials(argument) for argument in arguments]
    cases = _Combinations(declarations, polynomials)
    results = function(cases.rows, [cases.values_of(p) for p in polynomials])
    shared = _shared_part(results, cases.rows, size)
    entries = results - shared.take(cases.rows) if isinstance(results, Ratios) else results
    table = (cases.indicators() * as_polynomials(entries)).totals(cases.rows, size)
    total = Polynomials.added([Polynomials.constants(shared), table])
    return replace(total, is_condition=as_polynomials(results).is_condition)


def _shared_part(entries: Value, rows: Ints, size: int) -> Ratios:
    """The constant to take out of each table: its entry nearest 0, or 0 if signs are mixed."""
    if not isinstance(entries, Ratios) or not size:
        return Ratios.constant(0, size)
    starts = np.searchsorted(rows, np.arange(size))
    least, most = (end.reduceat(entries.numerators, starts) for end in (np.minimum, np.maximum))
    return Ratios(np.maximum(least, 0) + np.minimum(most, 0), entries.denominator)


class _Combinations:
    """For each row, every state of the variables that its polynomials read.

    A case is a code in which the row's variables stand side by side, lowest first.
    """

    def __init__(self, declarations: Declarations, polynomials: list[Polynomials]) -> None:
        size = len(polynomials[0])
        keys = np.concatenate([_variables_read(declarations, each) for each in polynomials])
        spend(_WORK_OF_SORTING * len(keys))
        self._keys = np.unique(keys)
        owners, firsts = np.divmod(self._keys, 1 << _BIT_FIELD)
        widths, moduli, _ = Variables(declarations, firsts).facts()

        counts = np.ones(size)
        with np.errstate(over="ignore"):
            np.multiply.at(counts, owners, moduli)
            hint = "only +, -, *, and, or and not work on many variables: try (sum(x) - k)**2"
            check_count(counts.sum(), MOST_ROWS, "combinations of values", hint)
        self._counts = counts.astype(np.int64)
        self.rows, ranks = spread(self._counts, "combinations of values")

        members = np.bincount(owners, minlength=size)
        leaders = starts_of(members)
        self._shifts = starts_of(widths) - starts_of(widths)[leaders[owners]]
        self._codes = np.zeros_like(ranks)
        for place in range(members.max(initial=0)):
            spend(4 * len(ranks))
            reach = np.flatnonzero(members[self.rows] > place)
            member = leaders[self.rows[reach]] + place
            ranks[reach], values = np.divmod(ranks[reach], moduli[member])
            self._codes[reach] |= values << self._shifts[member]

        member, digits = spread(widths, "bits")
        shifts = self._shifts[member] + digits
        allocate(len(ranks) * (int(shifts.max(initial=-1)) + 1))
        self._bits = np.full((size, shifts.max(initial=-1) + 1), -1)
        self._bits[owners[member], shifts] = firsts[member] + digits
        self._widths = (self._bits >= 0).sum(axis=1)

    def indicators(self) -> Polynomials:
        bits = self._bits[self.rows]
        wanted = self._codes[:, None] >> np.arange(bits.shape[1]) & 1
        literals = atoms.packed(atoms.LITERAL, bits, wanted) * (bits >= 0)
        return Polynomials.conjunctions(len(bits), np.arange(len(bits)), literals)

    def values_of(self, polynomials: Polynomials) -> Ratios:
        terms, cases = self._meetings(polynomials)
        codes, products = self._codes[cases], np.ones(len(cases), dtype=np.int64)
        for column in polynomials.factors.T:
            spend(4 * len(cases) + 4 * len(column))
            kinds, details = atoms.kinds(column), atoms.details(column)
            first, second = (
                codes >> self._shift_of(polynomials.owners, bits)[terms] & 1
                for bits in (atoms.bits(column), details)
            )
            choices = [np.ones_like(first), first == details[terms], 1 - 2 * first, first == second]
            products *= np.choose(kinds[terms], choices)
        return (polynomials.weights.take(terms) * Ratios(products)).totals(cases, len(self.rows))

    def _meetings(self, polynomials: Polynomials) -> tuple[Ints, Ints]:
        """Lists pairs (term, case of its row), including every pair where the term is not 0.

        A term's literals fix some bits, so only the cases that agree with them are listed.
        """
        owners, factors = polynomials.owners, polynomials.factors
        spend(8 * factors.size + 4 * len(owners))
        is_literal = atoms.kinds(factors) == atoms.LITERAL
        fixed = is_literal.astype(np.int64) << self._shift_of(owners[:, None], atoms.bits(factors))
        ways = 1 << (self._widths[owners] - is_literal.sum(axis=1))
        is_few = ways < self._counts[owners]
        terms, places = spread(np.minimum(ways, self._counts[owners]), "terms to evaluate")
        cases = starts_of(self._counts)[owners[terms]] + places

        listed = np.flatnonzero(is_few[terms])
        few, places = terms[listed], places[listed]
        codes, taken = (fixed * atoms.details(factors)).sum(axis=1)[few], fixed.sum(axis=1)[few]
        spend(len(few) * (8 + self._bits.shape[1]))
        for bit in range(self._bits.shape[1]):
            is_free = ~taken >> bit & 1
            codes, places = codes | (places & is_free) << bit, places >> is_free
        known, wanted = self.rows << _CODE_FIELD | self._codes, owners[few] << _CODE_FIELD | codes
        cases[listed] = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
        unused_codes = listed[known[cases[listed]] != wanted]
        return np.delete(terms, unused_codes), np.delete(cases, unused_codes)

    def _shift_of(self, rows: Ints, bits: Ints) -> Ints:
        """The position of each bit in its row's codes, or any number if the row lacks it."""
        if not len(self._keys):
            return np.zeros_like(bits)
        keys = rows << _BIT_FIELD | bits
        member = np.searchsorted(self._keys, keys, side="right") - 1
        return np.asarray(np.clip(self._shifts[member] + keys - self._keys[member], 0, 62))


def _variables_read(declarations: Declarations, polynomials: Polynomials) -> Ints:
    """Lists the variables that each row reads, as its row and first bit packed in one integer."""
    spend(2 * polynomials.factors.size)
    terms, columns = np.nonzero(polynomials.factors)
    factors, rows = polynomials.factors[terms, columns], polynomials.owners[terms]
    is_match = atoms.kinds(factors) == atoms.MATCH
    bits = np.concatenate([atoms.bits(factors), atoms.details(factors[is_match])])
    return np.concatenate([rows, rows[is_match]]) << _BIT_FIELD | declarations.holders(bits).firsts
