"""Runs many walkers on one model in parallel, and counts their work against a budget."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from qasmgen.analysis.monte_carlo.loop import Log, Walkers, walk
from qasmgen.analysis.monte_carlo.tables import EnergyTable, MoveTable, energy_table
from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.base.progress import Advance
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space

# Nominal seconds on two cores. They are fixed, so that a run does not depend on the machine.
_SECONDS_A_TRY = 5e-9
_SECONDS_A_PICK = 6e-9
_SECONDS_AN_UPDATE = 0.6e-9
_WORTH_A_THREAD = 1e-3

NO_FORBIDDEN_STATES = "qasmgen's Monte Carlo does not take a model with forbidden states"

_Rows = TypeVar("_Rows", Walkers, Log)


@dataclass
class Allowance:
    """Work that may still be done, in nominal seconds."""

    left: float
    advance: Advance = lambda _amount: None

    def spend(self, seconds: float) -> None:
        self.left -= seconds
        self.advance(seconds)


@dataclass(frozen=True, eq=False)
class Model:
    """An energy with the tables that the compiled loop reads. Its levels are floats."""

    space: Space
    energy: Energy
    table: EnergyTable
    typical_weight: float
    """The median size of a term, in units of energy."""

    @property
    def unit(self) -> float:
        return float(self.energy.unit)

    @property
    def try_seconds(self) -> float:
        """The work of a move that is tried and rejected."""
        return _SECONDS_A_TRY + 2 * _SECONDS_AN_UPDATE * len(self.table.terms) / self.space.width

    @property
    def sweep_seconds(self) -> float:
        """The approximate work of one sweep over the variables at high temperature."""
        updates = len(self.table.couplings) / 2 + len(self.table.terms)
        return 3 * self.space.width * self.try_seconds + updates * _SECONDS_AN_UPDATE

    @property
    def walker_bytes(self) -> int:
        return 10 * self.space.width + 8 * len(self.table.words_at_zero)

    def cooling(self, warmest: float, stages: int) -> Floats:
        """Betas that rise from `warmest` until a typical term is seldom broken."""
        coldest = max(8 / self.typical_weight, warmest)
        return np.geomspace(max(warmest, coldest / 100), coldest, stages)

    def resolves(self, beta: float) -> bool:
        """Whether floats hold the energy well enough for this β."""
        span = sum(int(np.abs(group.weights).sum()) for group in self.energy.groups)
        return beta * span * self.unit < (1e14 if span < 1 << 51 else 1e9)


@lru_cache(maxsize=1)
def model_of(space: Space, energy: Energy) -> Model:
    sizes = [np.abs(energy.in_real_units(group.weights)) for group in energy.groups]
    typical = float(np.median(np.concatenate(sizes))) if sizes else 1.0
    return Model(space, energy, energy_table(energy, space.width), typical)


class Population:
    """A set of walkers, each with its own random stream, so the core count changes no result."""

    def __init__(
        self, model: Model, starts: Bits, rng: np.random.Generator, allowance: Allowance
    ) -> None:
        self.model, self.rng, self.allowance = model, rng, allowance
        self.cores = os.cpu_count() or 1
        zeros, table = np.zeros_like(starts, order="C"), model.table
        self.walkers = Walkers(
            zeros,
            np.tile(table.fields_at_zero, (len(starts), 1)),
            np.tile(table.words_at_zero, (len(starts), 1)),
            np.full(len(starts), float(model.energy.levels(zeros[:1])[0])),
        )
        self.lowest_levels, self.lowest_states = np.full(len(starts), math.inf), starts.copy()
        self._starts = np.ascontiguousarray(starts)

    def __len__(self) -> int:
        return len(self.walkers.levels)

    def run(self, moves: MoveTable, betas: Floats, tries: int, keep_states: bool = False) -> Log:
        """Every walker makes `tries` tries at each β."""
        size, model = len(self), self.model
        log = Log(
            np.empty((size, len(betas))),
            np.empty((size, len(betas), model.space.width * keep_states), np.bool_),
            self.lowest_levels,
            self.lowest_states,
            np.zeros(size, np.int64),
        )
        seeds = self.rng.integers(1 << 64, size=size, dtype=np.uint64)
        betas = np.array(betas, np.float64)
        seconds = (
            size * len(betas) * tries * (model.try_seconds + _SECONDS_A_PICK * (not moves.in_order))
        )

        def run_rows(rows: slice) -> None:
            walkers, starts = _rows(self.walkers, rows), self._starts[rows]
            settings = (seeds[rows], betas, model.unit, int(tries))
            walk(model.table, moves, walkers, starts, *settings, _rows(log, rows))

        share = -(-size // self.cores) if seconds > _WORTH_A_THREAD else size
        first, *others = (slice(start, start + share) for start in range(0, size, share))
        with ThreadPoolExecutor(self.cores) as threads:
            running = threads.map(run_rows, others)
            run_rows(first)
            list(running)
        self._starts = np.zeros((size, 0), np.bool_)
        self.allowance.spend(seconds + int(log.updates.sum()) * _SECONDS_AN_UPDATE)
        return log

    def keep(self, parents: Ints) -> None:
        """Walker i becomes a copy of walker `parents[i]`. Call it only after a `run`."""
        self.walkers = _rows(self.walkers, parents)


def _rows(arrays: _Rows, chosen: Any) -> _Rows:
    return type(arrays)(*(array[chosen] for array in arrays))
