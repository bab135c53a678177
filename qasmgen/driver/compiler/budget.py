"""The limits on a program's size: what `--optimize`, `--max-qubits` and `--max-gates` mean."""

from qasmgen.base.arrays import bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.plan import Plan
from qasmgen.driver.compiler.choice import Attempt, Chooser, too_many_gates
from qasmgen.ir.counts import distinct_gate_count, gate_counts
from qasmgen.ir.nodes import Circuit
from qasmgen.model.chain import Chain, EnergyChain, moves_of, scan_name


class TooWide(QasmgenError):
    """The refusal of a circuit that needs more qubits than `--max-qubits`."""

    least = 0
    """The fewest qubits that would do."""


def extra_qubit_bound(chain: Chain) -> int:
    """The extra qubits that `--optimize qubits` aims to stay within.

    It is the bound of Chiang, Chowdhury and Wocjan for κ moves and B energy levels: 2⌈log κ⌉ + ⌈log
    B⌉ + 2.
    """
    if not isinstance(chain, EnergyChain):
        return 0
    lowest, highest = chain.energy.level_range
    return 2 * _index_width(chain) + bits_for(highest - lowest + 1) + 2


def width_wanted(chain: Chain, plan: Plan, options: Options) -> int | None:
    """The most qubits that the options ask for, or `None` for any number."""
    if options.max_qubits is not None or options.optimize == "gates":
        return options.max_qubits
    return chain.space.width + plan.clock + extra_qubit_bound(chain)


def choose(chooser: Chooser, chain: Chain, width: int | None) -> Attempt:
    """The cheapest circuit within `width` qubits, or failing that a narrow one.

    A circuit is refused only if it exceeds `--max-qubits`.
    """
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
    """Refuses a circuit that needs `least` qubits, if that exceeds `--max-qubits`."""
    if options.max_qubits is not None and least > options.max_qubits:
        subject = "this circuit" if options.method == "auto" else options.method
        refusal = TooWide(
            f"{subject} needs at least {least} qubits here, not {options.max_qubits}",
            hint=f"give --max-qubits {least} or more; `qasmgen compare` shows each method",
        )
        refusal.least = least
        raise refusal


def check_gate_count(circuit: Circuit, options: Options, *, can_nest: bool) -> None:
    """Refuses a circuit whose text would have more than `--max-gates` gates."""
    nested = distinct_gate_count(circuit.body)
    count = gate_counts(circuit.body).total() if options.layout == "flat" else nested
    if count > options.max_gates:
        nesting_helps = can_nest and nested <= options.max_gates
        raise too_many_gates(count, options, nesting_helps=nesting_helps)


def _index_width(chain: Chain) -> int:
    if scan_name(chain):
        return bits_for(len(chain.space.labels))
    return bits_for(len(moves)) if (moves := moves_of(chain)) else chain.space.width
