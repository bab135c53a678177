"""The systematic scan: a reflection whose block is 2A†A − I, for A = Π_χ ⋯ Π_1.

    V = for c = 1 … χ − 1:  R_c;  add 1 to a counter unless class c is all 0;  R_c†
    U = V† R_χ† (2|0⟩⟨0| − I, on class χ and the counter) R_χ V

The counter is still 0 only where every test has passed, so ⟨0|V|0⟩ = Π_(χ−1) ⋯ Π_1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.construct.circuits.conjunction import conjoin
from qasmgen.construct.circuits.increment import carries_wanted, increment
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.construct.methods.encoding import Encoding
from qasmgen.construct.methods.heat_bath.turning import Turning
from qasmgen.ir import gates
from qasmgen.ir.nodes import (
    Adjoint,
    Borrow,
    Controlled,
    Named,
    Node,
    Repeat,
    Toggle,
    Within,
    seq,
    within,
)
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False, kw_only=True)
class SystematicEncoding(Encoding):
    turning: Turning
    is_lazy: bool

    def middle_tests(self, sys: Ints, flags: Ints, scratch: Scratch) -> Node:
        """Builds a unitary whose block on `flags` is Π_(χ−1) ⋯ Π_2, for a half step."""
        return _tests(self.turning, sys, flags, scratch, counted_before=0)

    def split_basis(self, sys: Ints, anc: Ints, scratch: Scratch) -> tuple[Node | None, Node]:
        """Splits off R_1, with which U opens, unless it leaves sums in `work`."""
        match self.circuit(sys, anc, scratch):
            case Within(Borrow(held, Within(turn, count)), middle) if not len(held):
                return turn, within(seq(count, Adjoint(turn)), middle)
            case whole:
                return None, whole

    def walk_circuit(
        self, steps: int, sys: Ints, anc: Ints, scratch: Scratch, control: int | None = None
    ) -> Node:
        """Builds the walk. R_1 commutes with 2Π − I, so R_1† R_1 between steps is left out."""
        if steps == 0 or len(self.turning.classes) == 1:
            return super().walk_circuit(steps, sys, anc, scratch, control)
        opening = Named("reflect", reflect_about_zero(anc))
        walk = seq(opening, _steps(self.turning, self.is_lazy, steps, sys, anc, scratch))
        return walk if control is None else Controlled(control, walk)


def systematic_encoding(turning: Turning, *, is_lazy: bool, error: float) -> SystematicEncoding:
    count = len(turning.classes)
    counter = bits_for(count)
    works = [_count_work(len(turning.bits(c)), bits_for(c + 2)) for c in range(count - 1)]
    mirror_work = _toggle_work(len(turning.bits(count - 1)) + counter + is_lazy)
    return SystematicEncoding(
        strategy="systematic scan",
        qubits=turning.space.width,
        ancillas=counter + is_lazy,
        build=lambda sys, anc, scratch: _steps(turning, is_lazy, 1, sys, anc, scratch),
        scale=0.5,
        error=error,
        least_work=max(turning.least_work, mirror_work, *works),
        size=turning.size,
        turning=turning,
        is_lazy=is_lazy,
    )


def _steps(
    turning: Turning, is_lazy: bool, steps: int, sys: Ints, anc: Ints, scratch: Scratch
) -> Node:
    """Builds `steps` copies of U with 2Π − I between them."""
    last, counter = len(turning.classes) - 1, anc[: len(anc) - is_lazy]
    tested = np.append(sys[turning.bits(last)], counter)

    def mirror(room: int) -> Node:
        reflection = _on_and(tested, room, scratch, _reflect_about_ones)
        return turning.named("mirror", Controlled(anc[-1], reflection) if is_lazy else reflection)

    middle = turning.turned(last, sys, scratch, _toggle_work(len(tested) + is_lazy))(mirror)
    middle = within(_tests(turning, sys, counter, scratch, counted_before=1), middle)
    if is_lazy:
        middle = within(turning.named("prepare", gates.h(anc[-1])), middle)
    if not last:
        return middle
    first = sys[turning.bits(0)]
    around_first = turning.turned(0, sys, scratch, _count_work(len(first), 1))
    test = around_first(lambda room: turning.named("count1", _count(first, anc[:1], room, scratch)))
    if steps == 1:
        return within(test, middle)
    bounce = around_first(lambda room: turning.named("bounce", _bounce(first, anc, room, scratch)))
    return within(test, middle, Repeat(Named("step", seq(bounce, middle)), steps - 1))


def _tests(
    turning: Turning, sys: Ints, counter: Ints, scratch: Scratch, counted_before: int
) -> Node:
    """Tests every class but the first and the last, on only the counter bits that it can change."""

    def test(number: int) -> Node:
        qubits, low = sys[turning.bits(number)], counter[: bits_for(number + counted_before + 1)]
        around = turning.turned(number, sys, scratch, _count_work(len(qubits), len(low)))
        name = f"count{number + 1}"
        return around(lambda room: turning.named(name, _count(qubits, low, room, scratch)))

    return seq(*map(test, range(1, len(turning.classes) - 1)))


def _count(qubits: Ints, counter: Ints, room: int, scratch: Scratch) -> Node:
    """Add 1 to `counter` unless `qubits` are all 0."""
    if len(counter) == 1:
        return _on_and(qubits, room, scratch, lambda ones: _toggle_unless(ones, int(counter[0])))

    def add(ones: Ints) -> Node:
        spare = scratch.take(2 * (len(ones) > 1) - (len(ones) == 2))
        frame = conjoin(ones, int(spare[0]), int(spare[-1])) if len(spare) else gates.EMPTY
        flag = int(spare[0] if len(spare) else ones[0])
        adding = increment(counter, flag, carries)
        return Borrow(spare, within(gates.join(frame, gates.x(flag)), adding))

    carries = scratch.take(min(carries_wanted(len(counter)), max(room - len(qubits) - 1, 1)))
    return Borrow(carries, _on_and(qubits, room - len(carries), scratch, add, left=1))


def _bounce(qubits: Ints, anc: Ints, room: int, scratch: Scratch) -> Node:
    """Undoes the first count, applies 2Π − I, and makes that count again."""

    def action(ones: Ints) -> Node:
        if len(anc) == 1:
            return seq(gates.z(anc), _reflect_about_ones(ones))
        return within(_toggle_unless(ones, int(anc[0])), reflect_about_zero(anc))

    return _on_and(qubits, room - _toggle_work(len(anc)), scratch, action)


def _on_and(
    qubits: Ints, room: int, scratch: Scratch, action: Callable[[Ints], Node], left: int = 2
) -> Node:
    """Gives `action` qubits that are all 1 just where `qubits` are all 0.

    A tree of ANDs, of logarithmic depth, brings them down to `left` if there is room. If there is
    not, it goes as far as it can while sparing the action the helpers that it then needs.
    """
    wanted = max(len(qubits) - left, 0)
    fresh = scratch.take(wanted if wanted <= room else max(room - (3 - left), 0))
    queue, used = np.append(qubits, fresh), 2 * len(fresh)
    tree = gates.and_(queue[0:used:2], queue[1:used:2], fresh)
    return Borrow(fresh, within(gates.join(gates.x(qubits), tree), action(queue[used:])))


def _toggle_unless(ones: Ints, target: int) -> Node:
    return seq(Toggle(ones, np.ones(len(ones), np.bool_), target), gates.x(target))


def _reflect_about_ones(ones: Ints) -> Node:
    return seq(Toggle(ones, np.ones(len(ones), np.bool_), None), gates.gphase(np.pi))


def _toggle_work(operands: int) -> int:
    return int(operands > 3)


def _count_work(qubits: int, counter: int) -> int:
    if counter == 1:
        return _toggle_work(qubits + 1)
    return min(qubits - 1, 2) + min(carries_wanted(counter), 1)
