import numba

from qasmgen.ir import depth, gates
from qasmgen.ir.nodes import Circuit, seq


def test_depth_is_compiled_where_no_cache_can_be_written(monkeypatch):
    njit, refusals = numba.njit, []

    def without_a_cache(*loop, cache=False, **options):
        if cache:
            refusals.append(options)
            raise RuntimeError("cannot cache function: no locator available")
        return njit(*loop, **options)

    monkeypatch.setattr(numba, "njit", without_a_cache)
    monkeypatch.setattr(depth, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(depth, "_compiled_advance", depth._compiled_advance.__wrapped__)
    body = seq(gates.join(gates.cx(0, 1), gates.cx(2, 3), gates.ccx(1, 2, 3)))
    assert depth.depth(Circuit({"sys": 4}, body)) == 2
    assert refusals
