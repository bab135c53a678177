"""Cuts gates into a frame F, a centre and F†, whose Toffolis may be spelled in different ways."""

import math
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Complexes, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.judge.check.proof.logic import spend
from qasmgen.judge.check.proof.steps import apply_gate
from qasmgen.judge.work import Work

_LONGEST_SPELLING, _WIDEST_SPELLING = 40, 6
_GLANCE = 512
_NOISE = 1e-13
_SECONDS_PER_DIFFERENCE = 3e-4


def around_frame(table: Table, coins: Ints, work: Work) -> tuple[Table, Table, float, float] | None:
    """Gives F and C, the global phase that F† C F lacks, and the distance that remains.

    F ends where the `coins` are first met. It takes the claims of 0 of both sides, which only
    adds to what must be shown.
    """
    table = _spelled_alike(table)
    is_claim, is_phase = table["op"] == Op.ZERO, table["op"] == Op.GPHASE
    rows = np.flatnonzero(~is_claim & ~is_phase)
    forth, claims = table[rows], np.flatnonzero(is_claim)
    met = np.flatnonzero(np.isin(forth["qubits"], coins).any(axis=1))
    if not len(met):
        return None
    back = gates.inverse(forth[met[-1] + 1 :])
    undone, phase, slack = _mirrored(forth[: met[0]], back, work, may_reorder=not len(claims))
    table = table.copy()
    table[rows] = gates.join(forth[: met[-1] + 1], gates.inverse(back))
    here, there = undone[-1], len(undone) - 1
    if not here or met[0] - here > _LONGEST_SPELLING:
        return None
    start, stop = rows[here], rows[len(rows) - 1 - there] + 1
    firsts, lasts = claims[claims < start], claims[claims >= stop]
    places = np.append(
        np.searchsorted(rows, firsts), undone[len(rows) - np.searchsorted(rows, lasts)]
    )
    if (places < 0).any():
        return None
    frame = np.insert(forth[:here], places, table[np.append(firsts, lasts)])
    centre = table[start:stop][~is_phase[start:stop]]
    return frame, centre, phase + math.fsum(table["angle"][is_phase]), slack


def symmetric(table: Table, work: Work) -> tuple[Table, float, float]:
    """Respells the last gates as the exact adjoint of the first, as far as they are its adjoint.

    Also gives the global phase that the result lacks, and the distance that remains.
    """
    is_phase = table["op"] == Op.GPHASE
    forth, half = table[~is_phase], np.count_nonzero(~is_phase) // 2
    first, back = (
        side[: np.argmax(np.append(side["op"][:half], Op.ZERO) == Op.ZERO)]
        for side in (forth, gates.inverse(forth))
    )
    undone, phase, slack = _mirrored(first, back, work, may_reorder=True)
    respelled = gates.join(first[: undone[-1]], back[len(undone) - 1 :])
    result = gates.join(forth[: len(forth) - len(back)], gates.inverse(respelled))
    return result, phase + math.fsum(table["angle"][is_phase]), slack


def _mirrored(
    forth: Table, back: Table, work: Work, *, may_reorder: bool
) -> tuple[Ints, float, float]:
    """For each number of gates of `back`, how many of `forth` make the same operator, or −1.

    The list ends with the last that agree. With it come their phase and their distance. If it
    `may_reorder`, gates on different qubits change places in both tables.
    """
    undone, here, there, phase, slack = np.full(len(back) + 1, -1), 0, 0, 0.0, 0.0
    while True:
        reach = min(_GLANCE, len(forth) - here, len(back) - there)
        same = int(np.argmin(np.append(forth[here:][:reach] == back[there:][:reach], False)))
        undone[there : there + same + 1] = np.arange(here, here + same + 1)
        here, there = here + same, there + same
        if same == _GLANCE:
            continue
        spend(work, _SECONDS_PER_DIFFERENCE)
        if (
            may_reorder
            and reach > same
            and (_pull(forth[here:], back[there]) or _pull(back[there:], forth[here]))
        ):
            continue
        sides = forth[here:][:_LONGEST_SPELLING], back[there:][:_LONGEST_SPELLING]
        if not (found := _agreement(*_renumbered(*sides))):
            return undone[: there + 1], phase, slack
        here, there = here + found[0], there + found[1]
        phase, slack = phase + found[2], slack + found[3]


def _pull(table: Table, gate: np.void) -> bool:
    """Moves a copy of the gate to the front, in place, if no gate before it shares a qubit."""
    qubits = gate["qubits"][gate["qubits"] >= 0]
    place = int(np.isin(table["qubits"][:_GLANCE], qubits).any(axis=1).argmax())
    if is_found := bool(table[place] == gate):
        table[: place + 1] = np.roll(table[: place + 1], 1)
    return is_found


def _spelled_alike(table: Table) -> Table:
    """Where every Toffoli is an AND undone by measurement, spells each as Margolus's gate.

    That negates only |1, 0, 1⟩, which the claim that the target ends as 0 rules out.
    """
    rows = np.flatnonzero(table["op"] == Op.CCX)
    a, b, target = table["qubits"][rows].T
    claims = gates.gate(Op.ZERO, target)
    if not len(rows) or rows[-1] + 1 == len(table) or (table[rows + 1] != claims).any():
        return table
    up, down, kick = gates.ry(np.pi / 4, target), gates.ry(-np.pi / 4, target), gates.cx(b, target)
    margolus = gates.each(up, kick, up, gates.cx(a, target), down, kick, down)
    return np.insert(
        np.delete(table, rows), (rows - np.arange(len(rows))).repeat(7), margolus.ravel()
    )


def _renumbered(one: Table, other: Table) -> tuple[bytes, bytes]:
    """The first gates of both that fit on a few qubits, numbered from 0 as they are met."""
    numbers, kept = {gates.NO_QUBIT: gates.NO_QUBIT}, [one.copy(), other.copy()]
    lengths, operands = [len(one), len(other)], [one["qubits"].tolist(), other["qubits"].tolist()]
    for place in range(max(lengths)):
        for side in (0, 1):
            if (
                place < lengths[side]
                and len({*numbers, *operands[side][place]}) > _WIDEST_SPELLING + 1
            ):
                lengths[side] = place
            elif place < lengths[side]:
                own = operands[side][place]
                own[:] = [numbers.setdefault(qubit, len(numbers) - 1) for qubit in own]
    for table, qubits, length in zip(kept, operands, lengths, strict=True):
        table["qubits"][:length] = np.reshape(qubits[:length], (length, 3))
    return kept[0][: lengths[0]].tobytes(), kept[1][: lengths[1]].tobytes()


@lru_cache(maxsize=4096)
def _agreement(one: bytes, other: bytes) -> tuple[int, int, float, float] | None:
    """The fewest first gates of each that make one operator, if any do.

    Also the phase by which the first differs, and the distance that remains.
    """
    tables = [np.frombuffer(each, gates.ROW) for each in (one, other)]
    if any(np.isin(table["op"], (Op.SWAP, Op.CSWAP)).any() for table in tables):
        return None
    probe = np.exp(1j * np.arange(1 << _WIDEST_SPELLING) ** 1.5)[:, None]
    firsts, seconds = (np.array(_images(table, probe))[:, :, 0] for table in tables)
    pairs = np.argwhere(np.abs(firsts.conj() @ seconds.T) > len(probe) - 1e-9).tolist()
    if len(pairs) == 1:
        return None
    lengths = min(pairs[1:], key=sum)
    identity = np.eye(len(probe), dtype=np.complex128)
    first, second = (_images(t[:n], identity)[-1] for t, n in zip(tables, lengths, strict=True))
    phase = float(np.angle(np.vdot(second, first)))
    phase *= abs(phase) > _NOISE
    distance = float(np.linalg.norm(first - np.exp(1j * phase) * second, 2))
    return (lengths[0], lengths[1], phase, distance) if distance < _NOISE else None


def _images(table: Table, columns: Complexes) -> list[Complexes]:
    """The columns, and what they become after each gate."""
    images, qubits = [columns], np.arange(_WIDEST_SPELLING)
    for gate in table:
        images.append(images[-1].copy())
        apply_gate(gate, qubits, images[-1])
    return images
