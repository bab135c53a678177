"""A `.chain` file, which states its own moves, acceptance rule and β as well as its energy."""

from collections.abc import Mapping
from typing import Any

from qasmgen.inputs.language import reader
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.chain import EnergyChain


def read_chain(
    source: Source, define: Mapping[str, Any] | None, beta: float | None, accept: object
) -> EnergyChain:
    rule = accept if isinstance(accept, str) else None
    return reader.read_chain(source.text, name=source.name, define=define, beta=beta, accept=rule)
