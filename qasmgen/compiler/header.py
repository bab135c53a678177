"""The comment at the top of a file, which says what it encodes."""

from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.formula import Formula
from qasmgen.manifest.record import Manifest
from qasmgen.version import __version__

_PURPOSES = {
    "phase": "phase estimation of the chain's quantum walk, into clock",
    "reflect": "a block encoding of the reflection 2|pi><pi| - I",
    "anneal": "Gibbs sampling; a shot counts if every bit of fail is 0",
    "search": "walk search; a shot counts if every bit of fail is 0",
}


def header(manifest: Manifest) -> list[str]:
    """In ASCII, since some importers take nothing else even in a comment."""
    model = manifest.model
    lines = [f"qasmgen {__version__}: {_purpose(manifest)}"]
    if not isinstance(model, Formula):
        lines.append(f"Q is the discriminant of {model.origin.name}: {describe(model)}")
    error = f", to within {manifest.error:.3g}" if manifest.error else ""
    lines.append(f"method {manifest.method}, scale {manifest.scale:.12g}{error}")
    lines.append("sys[0] is the lowest bit of the state; every other qubit enters as 0")
    return [line.replace("−", "-").encode("ascii", "backslashreplace").decode() for line in lines]


def describe(chain: Chain) -> str:
    if not isinstance(chain, EnergyChain):
        return chain.origin.reading
    lazy = ", lazy" if chain.lazy else ""
    return f"{chain.origin.reading}; {chain.acceptance.name}, beta {chain.beta:.12g}{lazy}"


def _purpose(manifest: Manifest) -> str:
    emit, steps = manifest.options.emit, manifest.options.steps
    matrix = "A" if isinstance(manifest.model, Formula) else "Q"
    if emit == "block":
        return f"a block encoding, <y,0|U|x,0> = {matrix}[y,x] / scale"
    if emit == "walk":
        return (
            f"a quantum walk, whose block is the Chebyshev polynomial T_{steps}({matrix} / scale)"
        )
    return _PURPOSES[emit]
