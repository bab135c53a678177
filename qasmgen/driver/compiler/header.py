"""The comment at the top of a file, which says what it encodes."""

from qasmgen.base.catalogue import EMITS, NO_METHOD
from qasmgen.base.display import narrowed
from qasmgen.base.version import __version__
from qasmgen.model.chain import Chain, EnergyChain, rule_text
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.record import Manifest


def header(manifest: Manifest) -> list[str]:
    """The lines of the comment. They are ASCII, since some importers take nothing else."""
    model = manifest.model
    lines = [f"qasmgen {__version__}: {_purpose(manifest)}"]
    has_walk = manifest.method != NO_METHOD
    if not isinstance(model, Formula):
        subject = "Q is the discriminant of" if has_walk else "the model is"
        lines.append(f"{subject} {model.origin.name}: {describe(model, has_walk)}")
    error = f", to within {manifest.error:.3g}" if manifest.error else ""
    if has_walk:
        lines.append(f"method {manifest.method}, scale {manifest.scale:.12g}{error}")
    lines.append("sys[0] is the lowest bit of the state; every other qubit enters as 0")
    return [narrowed(line, "ascii") for line in lines]


def describe(chain: Chain, has_walk: bool = True) -> str:
    """How the input was read and, if a walk is used, by which rule the chain moves."""
    if not isinstance(chain, EnergyChain):
        return chain.origin.reading
    if not has_walk:
        return f"{chain.origin.reading}; beta {chain.beta:.12g}"
    lazy = ", lazy" if chain.lazy else ""
    return f"{chain.origin.reading}; {rule_text(chain)}, beta {chain.beta:.12g}{lazy}"


def _purpose(manifest: Manifest) -> str:
    matrix = "A" if isinstance(manifest.model, Formula) else "Q"
    if manifest.shift:
        matrix = f"({matrix} - {manifest.shift:g} I)"
    options = manifest.options
    purpose = EMITS[options.emit].purpose.format(matrix=matrix, steps=options.steps)
    return f"{purpose}, where clock[0] is 1" if options.controlled else purpose
