import re
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from tests.goldens.recipes import FOLDER, RECIPES, compiled

REAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
RELEASED = sorted((Path(__file__).parent / "released").glob("*.qasm"))


@pytest.mark.parametrize("name", RECIPES)
def test_the_text_is_as_committed(name, tmp_path):
    compiled(name).write(tmp_path / "new.qasm")
    for suffix in (".qasm", ".qasm.json"):
        new, old = (
            REAL.split(path.read_text(encoding="utf-8"))
            for path in (tmp_path / f"new{suffix}", FOLDER / f"{name}{suffix}")
        )
        assert new[0::2] == old[0::2]
        np.testing.assert_allclose(np.float64(new[1::2]), np.float64(old[1::2]), atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", RECIPES)
def test_the_text_is_right(name):
    report = qasmgen.verify(FOLDER / f"{name}.qasm")
    assert report.ok, report
    assert report.global_phase is None


@pytest.mark.slow
@pytest.mark.parametrize("importer", ["openqasm3", "pyqasm", "qiskit"])
@pytest.mark.parametrize("name", ["cycle-coin-walk", "cut-heat-bath-walk"])
def test_every_importer_finds_the_chain_in_it(name, importer):
    report = qasmgen.verify(FOLDER / f"{name}.qasm", importer=importer)
    assert report.ok, report
    assert report.proved
    assert report.global_phase is None


@pytest.mark.slow
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.name)
def test_files_of_every_release_still_verify(path):
    """These are never regenerated."""
    assert qasmgen.verify(path, seconds=1).ok
