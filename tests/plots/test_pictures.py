import math
from dataclasses import replace

import numpy as np
import pytest

from qasmgen.analysis import spectrum
from qasmgen.api.plots.analysis import analysis_figure
from qasmgen.api.plots.comparison import Point, comparison_figure
from qasmgen.api.plots.style import render
from qasmgen.base.errors import QasmgenError
from qasmgen.model.moves import Flip, Moves
from tests.analysis import reference
from tests.manifest import models

# The oldest Matplotlib that we allow calls deprecated names of its own dependencies.
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")


def curves(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_the_analysis_shows_the_eigenphases_and_the_gaps_of_the_definition():
    chain = reference.glass(4, 1, beta=0.7)
    circle, sweep = map(curves, analysis_figure(chain, {"coin": 1, "hadamard": 3}).axes)
    phases = np.arccos(np.linalg.eigvalsh(reference.discriminant(chain))[:-1])
    drawn = np.angle(circle["±arccos λ"] @ [1, 1j])
    assert np.allclose(np.sort(drawn), np.sort([*phases, *-phases]))
    betas, gaps = sweep["classical gap, one-sided"].T
    assert (betas[0], betas[-1]) == (0, 1.4)
    assert np.allclose(gaps, [reference.gaps(replace(chain, beta=beta))[0] for beta in betas])
    assert np.allclose(sweep["phase gap, scale 1"][:, 1], np.arccos(1 - gaps))
    scaled = np.arccos((1 - gaps) / 3) - math.acos(1 / 3)
    assert np.allclose(sweep["phase gap, scale 3 (hadamard)"][:, 1], scaled)


def test_a_larger_chain_shows_the_ends_of_its_spectrum(monkeypatch):
    monkeypatch.setattr(spectrum, "MOST_EIGENVALUES", 4)
    chain = reference.glass(3, 2)
    values = np.linalg.eigvalsh(reference.discriminant(chain))
    drawn = curves(analysis_figure(chain).axes[0])["±arccos λ"]
    assert np.allclose(drawn[:2, 0], values[[-2, 0]])


@pytest.mark.parametrize("chain", [models.matrix(), models.custom_rule()])
def test_a_chain_with_no_beta_to_vary_is_drawn_against_the_scale(chain):
    scales, gaps = curves(analysis_figure(chain).axes[1])["phase gap"].T
    second = spectrum.eigenvalues(chain)[-2]
    assert np.allclose(gaps, np.arccos(second / scales) - np.arccos(1 / scales))


@pytest.mark.parametrize(
    "chain",
    [
        reference.ring(3, proposal=Moves.of([(Flip((0,)), 1)])),
        reference.ring(3, beta=1e308),
    ],
)
@pytest.mark.slow
def test_a_chain_with_no_gap_is_still_drawn(chain):
    assert b"phase gap 0" in render(analysis_figure(chain), ".svg")


def test_the_comparison_shows_each_circuit_and_what_it_costs_an_algorithm():
    points = [Point("coin", 90, 2000, 0.2), Point("coin", 40, 8000, 0.2), Point("szegedy", 60, 900)]
    paid, block = map(curves, comparison_figure("model", points).axes)
    assert block["coin"].tolist() == [[40, 8000], [90, 2000]]
    assert block["szegedy"].tolist() == [[60, 900]]
    assert {name: xy.tolist() for name, xy in paid.items()} == {"coin": [[40, 4e4], [90, 1e4]]}


def test_a_picture_has_the_same_bytes_each_time_and_a_title_stays_text():
    def drawn(suffix):
        return render(comparison_figure("$\\x$ <b>\n", [Point("spectral", 2, 0)]), suffix)

    text = drawn(".svg")
    assert text == drawn(".SVG")
    assert rb"$\x$ &lt;b&gt;\n" in text
    assert drawn(".png").startswith(b"\x89PNG")


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(QasmgenError, match=r"more than 2\^20 states"):
        analysis_figure(reference.ring(30))
    with pytest.raises(QasmgenError, match="nothing to plot"):
        comparison_figure("model", [])
    with pytest.raises(QasmgenError, match=r"\.png or \.svg"):
        render(None, ".pdf")
