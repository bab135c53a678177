"""The notebook in examples/, in a real kernel."""

from pathlib import Path

import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_notebook_is_stored_bare_and_shows_tables_and_pictures(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    nbclient.NotebookClient(notebook, timeout=None, startup_timeout=10**4).execute(cwd=tmp_path)
    shown = {cell.source.splitlines()[-1]: cell.outputs[-1].data for cell in cells}
    for name in ("facts", "table", "program", "report", "samples", "direct", "decoded", "cost"):
        assert "<table>" in shown[name]["text/html"]
    for name in ("facts", "table", "samples", "estimates", "cost"):
        assert "image/png" in shown[f"{name}.plot()"]
