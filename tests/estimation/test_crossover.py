"""The sweep in examples/, on threads and on a Dask cluster."""

import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "examples/crossover.py"


@pytest.mark.slow
def test_a_sweep_on_a_local_cluster_is_the_sweep_on_one_thread():
    pytest.importorskip("qdk")
    distributed = pytest.importorskip("distributed")
    script = runpy.run_path(str(SCRIPT))
    grid = script["spin_glass"], [3, 4], [1.0]
    with ThreadPoolExecutor(1) as executor:
        here = script["sweep"](*grid, executor)
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster, cluster.get_client() as client:
        there = script["sweep"](*grid, client.get_executor())
    assert [point["quantum"] for point in there] == [point["quantum"] for point in here]
    quantum, classical = script["draw"](there).axes[0].lines
    assert quantum.get_xydata().tolist() == [[p["size"], p["quantum"]] for p in there]
    assert classical.get_ydata().tolist() == [point["classical"] for point in there]
