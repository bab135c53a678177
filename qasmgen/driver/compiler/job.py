"""A chain, a method and a planned program: all that is settled before a gate is built."""

import pkgutil
from dataclasses import dataclass
from functools import cached_property

from qasmgen.base.catalogue import EMITS, METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.construct.programs.plan import Plan
from qasmgen.driver.compiler.abridged import abridged
from qasmgen.driver.compiler.budget import choose, width_wanted
from qasmgen.driver.compiler.choice import Attempt, Chooser
from qasmgen.model.chain import Chain
from qasmgen.model.formula import Formula


@dataclass(frozen=True, eq=False)
class Job:
    chain: Chain
    options: Options
    """Its method is never `auto`."""
    plan: Plan

    @classmethod
    def of(cls, chain: Chain, options: Options) -> "Job":
        chain = selection.chain_for(options.method, chain)
        if EMITS[options.emit].needs_gap and not METHODS[options.method].keeps_gap:
            raise QasmgenError(
                f"--emit {options.emit} needs scale 1, and {options.method} has a larger scale, at "
                "which |π⟩ is no fixed point of the walk and the quadratic gap is lost",
                hint=f"use --method {selection.automatic(chain, needs_gap=True)}, "
                "or leave --method out",
            )
        return cls(chain, options, planned(chain, options))

    @cached_property
    def whole(self) -> Attempt:
        """The cheapest circuit of the program that fits the qubits allowed."""
        if self.plan.obstacle:
            raise self.plan.obstacle
        return self._cheapest(self.plan)

    def abridged(self, temperatures: int) -> Attempt:
        """A circuit with nearly the counts of `whole`, built from so many blocks at most."""
        return self._cheapest(abridged(self.plan, temperatures))

    def _cheapest(self, plan: Plan) -> Attempt:
        chain, options = self.chain, self.options
        width = width_wanted(chain, plan, options)
        most_extra = UNLIMITED if width is None else width - chain.space.width - plan.clock
        families = selection.families(
            options.method, chain, plan.betas, options.precision, most_extra
        )
        return choose(Chooser(plan, families, options), chain, width)


def planned(model: Chain | Formula, options: Options) -> Plan:
    plan: Plan = pkgutil.resolve_name(EMITS[options.emit].planner)(model, options)
    return plan
