"""Loops over gates give the same as Python, as fresh machine code, and as stored machine code."""

import numpy as np
import pytest

from qasmgen.base.loops import stored as loops
from qasmgen.construct.passes import cancel
from qasmgen.ir import depth, gates
from qasmgen.ir.nodes import Circuit, seq
from tests.passes.test_passes import EXACT_OPS, random_table

pytestmark = pytest.mark.slow


def restart(monkeypatch, folder, worth_compiling):
    """As in a new process, whose only cache is `folder`."""
    monkeypatch.setattr(loops, "_folders", lambda: [folder])
    monkeypatch.setattr(loops, "_WORTH_LOADING", 0)
    monkeypatch.setattr(loops, "_WORTH_COMPILING", worth_compiling)
    fresh = loops.Loop(cancel._merge._function), loops.Loop(depth._advance._function)
    monkeypatch.setattr(cancel, "_merge", fresh[0])
    monkeypatch.setattr(depth, "_advance", fresh[1])
    return fresh


def test_every_way_to_run_a_loop_agrees(monkeypatch, tmp_path):
    rng = np.random.default_rng(0)
    runs = (
        random_table(rng, np.arange(4), 50, [1, *rng.choice(EXACT_OPS[:-1], 3)], [0, 0.5, -0.5])
        for _ in range(40)
    )
    circuit = Circuit({"sys": 4}, seq(gates.join(*runs)))

    def outcome(worth_compiling, is_native):
        fresh = restart(monkeypatch, tmp_path, worth_compiling)
        found = cancel.cancel(circuit).body.table.tobytes(), depth.depth(circuit)
        assert [loop._native is not None for loop in fresh] == [is_native] * 2
        for judge in (cancel.cancel, depth.depth):
            with pytest.raises(ValueError, match="outside the registers"):
                judge(Circuit({"sys": 2}, seq(gates.cx(0, 2))))
        return found

    in_python = outcome(10**9, False)
    assert outcome(0, True) == in_python
    assert outcome(10**9, True) == in_python
    for stored in tmp_path.iterdir():
        stored.write_bytes(stored.read_bytes()[:-9])
    assert outcome(10**9, False) == in_python


@pytest.mark.parametrize("has_llvmlite_changed", [False, True])
def test_a_loop_is_compiled_where_nothing_can_be_stored(
    monkeypatch, tmp_path, has_llvmlite_changed
):
    if has_llvmlite_changed:
        monkeypatch.setattr(loops, "_target_machine", object)
    (tmp_path / "file").touch()
    loop = restart(monkeypatch, tmp_path / "file" / "cache", 0)[1]
    assert depth.depth(Circuit({"sys": 3}, seq(gates.cx([0, 1], [1, 2])))) == 2
    assert loop._native is not None
