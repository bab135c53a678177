"""How many qubits a program may have: what `--optimize` and `--max-qubits` mean."""

from qasmgen.base.arrays import bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.plan import Plan
from qasmgen.driver.compiler.choice import Attempt, Chooser
from qasmgen.model.chain import Chain, EnergyChain, moves_of, scan_name


class TooWide(QasmgenError):
    """A circuit past `--max-qubits`."""

    least = 0
    """The fewest qubits that would do."""


def extra_qubit_bound(chain: Chain) -> int:
    """That of Chiang, Chowdhury and Wocjan for κ moves and B levels: 2⌈log κ⌉ + ⌈log B⌉ + 2."""
    if not isinstance(chain, EnergyChain):
        return 0
    lowest, highest = chain.energy.level_range
    return 2 * _index_width(chain) + bits_for(highest - lowest + 1) + 2


def width_wanted(chain: Chain, plan: Plan, options: Options) -> int | None:
    if options.max_qubits is not None or options.optimize == "gates":
        return options.max_qubits
    return chain.space.width + plan.clock + extra_qubit_bound(chain)


def choose(chooser: Chooser, chain: Chain, width: int | None) -> Attempt:
    """Only `--max-qubits` is binding. Where the bound is out of reach, few qubits will do."""
    options = chooser.options
    if attempt := chooser.within(width):
        return attempt
    if options.max_qubits is None:
        least = min(map(chooser.least_width, chooser.families))
        return chooser.within(least + _index_width(chain)) or chooser.narrowest()
    attempt = chooser.narrowest()
    check_width(attempt.circuit.width, options)
    return attempt


def check_width(least: int, options: Options) -> None:
    if options.max_qubits is not None and least > options.max_qubits:
        subject = "this circuit" if options.method == "auto" else options.method
        refusal = TooWide(
            f"{subject} needs at least {least} qubits here, not {options.max_qubits}",
            hint=f"give --max-qubits {least} or more; `qasmgen compare` shows each method",
        )
        refusal.least = least
        raise refusal


def _index_width(chain: Chain) -> int:
    if scan_name(chain):
        return bits_for(len(chain.space.labels))
    return bits_for(len(moves)) if (moves := moves_of(chain)) else chain.space.width
