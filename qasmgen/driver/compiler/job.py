"""A chain, a method and a planned program: all that is settled before a gate is built."""

import pkgutil
from dataclasses import dataclass
from functools import cached_property

from qasmgen.base.catalogue import EMITS, METHODS, NO_METHOD
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.encoding import Encoding, Family
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.construct.programs.plan import Plan
from qasmgen.driver.compiler.abridged import Abridged
from qasmgen.driver.compiler.budget import choose, width_wanted
from qasmgen.driver.compiler.choice import Attempt, Chooser
from qasmgen.ir.nodes import seq
from qasmgen.model.chain import Chain
from qasmgen.model.formula import Formula


@dataclass(frozen=True, eq=False)
class Job:
    """One way to compile a program. Its circuit is built when `whole` is first read."""

    chain: Chain
    options: Options
    """The resolved options: `start` is never `auto`, and `method` is only if there is no walk."""
    plan: Plan

    @classmethod
    def of(cls, chain: Chain, options: Options) -> "Job":
        """Plans the program, on the form of the chain that its method encodes."""
        if options.method == "auto":
            return cls(chain, options, planned(chain, options))
        chain = selection.chain_for(options.method, chain)
        if EMITS[options.emit].needs_gap and not METHODS[options.method].keeps_gap:
            raise QasmgenError(
                f"--emit {options.emit} needs scale 1, and {options.method} has a larger scale, at "
                "which |π⟩ is no fixed point of the walk and the quadratic gap is lost",
                hint=f"use --method {selection.automatic(chain, needs_gap=True)}, "
                "or leave --method out",
            )
        return cls(chain, options, planned(chain, options))

    @property
    def method(self) -> str:
        return NO_METHOD if self.options.method == "auto" else self.options.method

    @cached_property
    def whole(self) -> Attempt:
        """The cheapest circuit of the program that fits the qubits allowed."""
        if obstacle := self.plan.obstacle:
            raise obstacle
        return self._cheapest(self.plan)

    def abridged(self, temperatures: int) -> Attempt:
        """A circuit with nearly the counts of `whole`, built from at most `temperatures` blocks."""
        return self._cheapest(Abridged(**self.plan.fields(), temperatures=temperatures))

    def _cheapest(self, plan: Plan) -> Attempt:
        chain, options = self.chain, self.options
        width = width_wanted(chain, plan, options)
        most_extra = UNLIMITED if width is None else width - chain.space.width - plan.clock
        families: list[Family]
        if self.method == NO_METHOD:
            families = [(Encoding("rotations", chain.space.width, 0, lambda *_: seq()),)]
        else:
            families = selection.families(
                options.method, chain, plan.betas, options.precision, most_extra
            )
        return choose(Chooser(plan, families, options), chain, width)


def planned(model: Chain | Formula, options: Options) -> Plan:
    """Calls the planner that the catalogue lists for `--emit`."""
    plan: Plan = pkgutil.resolve_name(EMITS[options.emit].planner)(model, options)
    return plan
