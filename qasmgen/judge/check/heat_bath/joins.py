"""The formulas that the parts of a scan must spell. Each checks the parts that it names.

systematic   U = G M G†     G = turn1 count1 turn1†
             M = V turnχ mirror turnχ† V†     V = turnc countc turnc†, for c = 2 … χ − 1
random       U = prepare (turnc selectc turnc†, for each c) prepare†
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import bits_for
from qasmgen.base.options import Options
from qasmgen.judge.check.heat_bath.parts import PartChecker
from qasmgen.judge.check.programs.parts import Cursor, Part, Unrecognised
from qasmgen.model.chain import RandomScan, SystematicScan
from qasmgen.model.scan import fault_in_classes

_EIGHTH = math.pi / 8


@dataclass(frozen=True)
class Formula:
    """U is `opening`, `middle`, `closing`. `bounce` is `closing`, 2Π − I, `opening` in one."""

    opening: list[Part]
    middle: list[Part]
    closing: list[Part]
    bounce: list[Part]

    @property
    def whole(self) -> list[Part]:
        return self.opening + self.middle + self.closing


def formula_of(checker: PartChecker, is_controlled: bool, steps: int = 1) -> Formula:
    scan, actions = checker.chain.proposal, checker.actions
    prefix, is_on = checker.under(is_controlled)
    prepare = [[checker.named("prepare", undone=undone)] for undone in (False, True)]
    if isinstance(scan, RandomScan):
        middle = []
        for number, variables in enumerate(checker.selections(scan, is_controlled), 1):
            select = checker.named(f"{prefix}select{number}")
            middle += _turned(checker, number, variables, [select])[0]
        return Formula([], prepare[0] + middle + prepare[1], [], [])
    classes, is_lazy = classes_of(checker), checker.chain.lazy
    if len(actions.anc) < (digits := bits_for(len(classes))) + is_lazy:
        raise Unrecognised("`anc` is too small to count the classes")
    mirror, tested = checker.named(f"{prefix}mirror"), actions.are_zero(classes[-1]) ^ 1
    sign = actions.unless_zero([tested, *actions.anc[:digits]], is_on, *actions.anc[-1:] * is_lazy)
    checker.action(mirror, actions.anc, sign)
    there, back = middle_tests(checker, counted_before=1, with_undoing=True)
    middle = there + _turned(checker, len(classes), classes[-1], [mirror])[0] + back
    if is_lazy:
        checker.compare_weights(checker.prepared(len(actions.anc) - 1), np.full(2, 0.5))
        middle = prepare[0] + middle + prepare[1]
    if len(classes) == 1:
        return Formula([], middle, [], [])
    inside = _counts(checker, 1, classes[0], 1, with_undoing=True)
    if steps > 1:
        inside.append(checker.named(f"{prefix}bounce"))
        checker.action(
            inside[-1], actions.anc, actions.unless_zero(actions.counted(classes[0], 1), is_on)
        )
    opening, closing, *bounce = _turned(checker, 1, classes[0], inside)
    return Formula(opening, middle, closing, bounce[0] if bounce else [])


def reflection(checker: PartChecker, is_controlled: bool) -> Part:
    """2Π − I."""
    prefix, is_on = checker.under(is_controlled)
    part, actions = checker.parts[f"{prefix}reflect"], checker.actions
    checker.action(part, actions.anc, actions.unless_zero(actions.anc, is_on))
    return part


def classes_of(checker: PartChecker) -> Sequence[Sequence[int]]:
    chain, scan = checker.chain, checker.chain.proposal
    assert isinstance(scan, SystematicScan)
    if fault := fault_in_classes(chain.space, chain.energy, scan.classes):
        raise Unrecognised(f"the manifest's classes do not {fault}")
    return scan.classes


def middle_tests(
    checker: PartChecker, counted_before: int, *, with_undoing: bool
) -> tuple[list[Part], list[Part]]:
    """V, and V†. After n tests the counter is at most n, so the bits that hold n never overflow."""
    there: list[Part] = []
    back: list[Part] = []
    for number, variables in enumerate(classes_of(checker)[1:-1], 2):
        if (digits := bits_for(number + counted_before)) > len(checker.actions.anc):
            raise Unrecognised("`anc` is too small to count the classes")
        counts = _counts(checker, number, variables, digits, with_undoing=with_undoing)
        forward, *undone = _turned(checker, number, variables, counts)
        there, back = there + forward, undone[0] + back if undone else back
    return there, back


def read_text(checker: PartChecker, text: Cursor, options: Options) -> float:
    """Reads a whole block or walk, and gives its global phase."""
    steps, is_controlled, scan = options.steps, options.controlled, checker.chain.proposal
    if options.emit == "block" or not steps:
        return read_to_end(checker, text, formula_of(checker, is_controlled).whole if steps else [])
    reflect, prefix = reflection(checker, is_controlled), checker.under(is_controlled)[0]
    if isinstance(scan, SystematicScan) and len(scan.classes) > 1:
        formula, step = formula_of(checker, is_controlled, steps), checker.parts[f"{prefix}step"]
        phase = read(checker, text, [reflect, *formula.opening, *formula.middle])
        phase += _repeats(checker, text, step, formula.bounce + formula.middle, steps - 1)
        return phase + read_to_end(checker, text, formula.closing)

    def step_of(name: str, is_controlled: bool) -> list[Part]:
        encoding, whole = checker.parts[name], formula_of(checker, is_controlled).whole
        checker.phases[name] = read_to_end(checker, encoding.cursor(), whole)
        return [reflect, encoding]

    # With the control at 0, an even number of plain encodings do nothing, as U² = I.
    is_odd = is_controlled and steps % 2 == 1
    phase = read(checker, text, step_of("controlled_encoding", True)) if is_odd else 0.0
    if steps > is_odd:
        phase += _repeats(
            checker, text, checker.parts["step"], step_of("encoding", False), steps - is_odd
        )
    return phase + read_to_end(checker, text, [])


def _repeats(
    checker: PartChecker, text: Cursor, step: Part, parts: list[Part], times: int
) -> float:
    text.repeats(step, times)
    each = read_to_end(checker, step.cursor(), parts) if times else 0.0
    return math.remainder(each, math.tau) * times


def read(checker: PartChecker, cursor: Cursor, parts: list[Part]) -> float:
    """Reads these parts in turn, and gives the global phase of all that was read."""
    gaps = [checker.constant(cursor.until(part), f"before `{part.name}`") for part in parts]
    phase = math.fsum([*gaps, *(checker.phases[part.name] for part in parts)])
    # Rounding must not add up over a million steps.
    exact = round(phase / _EIGHTH) % 16 * _EIGHTH
    return exact if abs(math.remainder(phase - exact, math.tau)) < 1e-11 else phase


def read_to_end(checker: PartChecker, cursor: Cursor, parts: list[Part]) -> float:
    return read(checker, cursor, parts) + checker.constant(cursor.rest(), "at the end")


def _counts(
    checker: PartChecker, number: int, variables: Sequence[int], digits: int, *, with_undoing: bool
) -> list[Part]:
    parts = [
        checker.named(f"count{number}", undone=undone)
        for undone in (False, True)[: 1 + with_undoing]
    ]
    for part, is_up in zip(parts, (True, False), strict=False):
        checker.action(part, checker.actions.counted(variables, digits, is_up=is_up))
    return parts


def _turned(
    checker: PartChecker, number: int, variables: Sequence[int], inside: list[Part]
) -> list[list[Part]]:
    """Each of `inside`, between the turn and its undoing."""
    turn, undoing = (checker.named(f"turn{number}", undone=undone) for undone in (False, True))
    checker.turn(turn, undoing, variables, inside)
    return [[turn, part, undoing] for part in inside]
