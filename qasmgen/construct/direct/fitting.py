"""Fits a Bayesian network of rotations to a model, and computes or estimates its fidelity."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.analysis.elimination.order import TooWideError, good_orders, sweep_order
from qasmgen.analysis.elimination.tree import BucketTree, summed
from qasmgen.base.arrays import Floats
from qasmgen.construct.direct.conditionals import BitNetwork, eliminate, without_leaves
from qasmgen.construct.direct.ladder import TurnPrices
from qasmgen.construct.direct.pruning import Pruner
from qasmgen.ir.signals import amplitudes
from qasmgen.ir.steps import Turn
from qasmgen.model.bit_tables import BitModel, Scope, ScopedTable, aligned, total_at

DRAWS = 4096
_QUICK_CELLS = 1 << 22
"""An elimination of this size is about as quick as the draws that would stand in for it."""


@dataclass(frozen=True)
class Fit:
    """A state |q⟩ as its turns, with their price and its distance from |π⟩."""

    turns: tuple[Turn, ...]
    price: float
    infidelity: float
    """1 − ⟨q|π⟩²: an upper bound if `is_certain`, and otherwise an estimate."""
    is_certain: bool


class Fitter:
    """Fits one model at one β. Every choice follows from the model and the seed."""

    def __init__(
        self, model: BitModel, beta: float | None, prices: TurnPrices, seed: int, *, is_odd: bool
    ) -> None:
        """With `is_odd`, the model is symmetric under flipping every bit, and so is the fit."""
        self.model, self.beta, self.prices = model, beta, prices
        self._seed, self._is_odd = seed, is_odd
        self.target = networks.centred(model.log_weights(beta))
        core, self._leaves = without_leaves(model, beta)
        done = {scope[0] for scope, _ in self._leaves.logs}
        self._core = networks.centred(core)
        self._variables = [bits for bits in model.variables if bits[0] not in done]
        self._log_total: float | None = None

    def orders(self, count: int) -> list[list[Scope]]:
        """Up to `count` distinct orders of elimination. Raises `TooWideError` if none fits."""
        found = good_orders(*self._graph, tries=2 * count)
        distinct = dict.fromkeys(tuple(order.neighbours) for order in found[: count - 1])
        listed = dict.fromkeys([*distinct, tuple(sweep_order(*self._graph))])
        return [[self._variables[v] for v in order] for order in listed]

    def sweep(self) -> list[Scope]:
        """A breadth-first order of elimination, which exists at any width."""
        return [self._variables[v] for v in sweep_order(*self._graph)]

    def network(self, order: list[Scope] | None, most: int) -> BitNetwork:
        """The network with at most `most` parents for a bit. No `order` means a greedy one.

        Where couplings are dropped, a second pass replaces them by the first pass's means.
        """
        means = np.full(self.model.width, 0.5)
        for _ in range(1 if self._is_odd else 2):
            core = eliminate(
                self._core, order or self._variables, most, means, in_order=order is not None
            )
            if core.is_exact:
                break
            means = self._draws(core.logs).mean(axis=0).clip(0.02, 0.98)
        leaves = self._leaves.logs
        if any(len(scope) > most + 1 for scope, _ in leaves):
            ordered = [(scope[0],) for scope, _ in reversed(core.logs + leaves)]
            return eliminate(self.target, ordered, most, means, in_order=True)
        return BitNetwork(core.logs + leaves, core.is_exact)

    def pruner(self, network: BitNetwork, budget: float) -> Pruner:
        """Prepares to drop terms of the network's turns, up to a `budget` of infidelity."""
        weights = list(self._row_weights(network.logs))
        return Pruner(network.logs, weights, self.prices, budget, only_odd=self._is_odd)

    def estimated_infidelity(
        self, turns: tuple[Turn, ...], log_partition: float | None = None
    ) -> float:
        """1 − F from draws of q, plus two standard errors. Without ln Z, it can be far too low."""
        logs = networks.log_chances(tables := amplitudes(turns))
        codes = self._draws(logs)
        negatives = total_at(
            [(scope, np.where(table < 0, 1.0, 0.0)) for scope, table in tables], codes
        )
        excess = total_at(self.target, codes) - total_at(logs, codes)
        roots = np.exp((excess - excess.max()) / 2) * (-1) ** negatives
        overlap = _least_overlap(roots)
        if log_partition is not None:
            tops = (table.max() for _, table in self.model.log_weights(self.beta))
            log_total = log_partition + (self.beta or 0) * self.model.offset - math.fsum(tops)
            scale = math.exp(min((excess.max() - log_total) / 2, 700))
            overlap = min(overlap, scale * roots.mean())
        return float(1 - max(overlap, 0) ** 2)

    def log_ratios(self, network: BitNetwork) -> Floats:
        """ln(π / q), less its largest value, at states drawn from the network q."""
        codes = self._draws(network.logs)
        ratios = total_at(self.target, codes) - total_at(network.logs, codes)
        return np.asarray(np.maximum(ratios - ratios.max(), -1e100))

    def dropped_infidelity(self, network: BitNetwork) -> float:
        """An estimate of the infidelity that the dropped couplings alone cause."""
        if network.is_exact:
            return 0.0
        return max(1 - max(_least_overlap(np.exp(self.log_ratios(network) / 2)), 0) ** 2, 1e-30)

    def exact_infidelity(self, turns: tuple[Turn, ...]) -> float:
        """1 − F by elimination. Raises `TooWideError` if the model and q are too wide together."""
        tables, last_first = amplitudes(turns), [turn.bit for turn in reversed(turns)]
        tree = networks.tree_over(self.model.width, self.target + tables, last_first)
        if self._log_total is None:
            alone = networks.tree_over(self.model.width, self.target, list(tree.place))
            self._log_total = alone.log_sum(self.target)
        return networks.infidelity(tree, self.target, self._log_total, tables)

    def unturns(self) -> tuple[Turn, ...]:
        """Turns that would set each hidden bit from those that fix it. Undone, they clear it."""
        with np.errstate(divide="ignore"):
            logs = [
                ((bit, *scope), np.log(1.0 * np.stack([table == 0, table == 1])))
                for bit, (scope, table) in enumerate(self.model.hidden, self.model.visible)
            ]
        weights = [np.ones(table.shape[1:]) for _, table in logs]
        return Pruner(logs, weights, self.prices, 0.0).turns(0.0)[0] if logs else ()

    @cached_property
    def _graph(self) -> tuple[list[int], list[Scope]]:
        owner = {bit: number for number, bits in enumerate(self._variables) for bit in bits}
        scopes = [tuple({owner[bit]: 0 for bit in scope}) for scope, _ in self._core]
        return [1 << len(bits) for bits in self._variables], scopes

    def _draws(self, logs: list[ScopedTable]) -> np.typing.NDArray[np.bool_]:
        return networks.draw(logs, self.model.width, DRAWS, np.random.default_rng(self._seed))

    def _row_weights(self, logs: list[ScopedTable]) -> Iterator[Floats]:
        """The weight of each row of each table under q: exact if that is quick, else from draws."""
        with suppress(TooWideError):
            tree = networks.tree_over(self.model.width, logs, [s[0] for s, _ in reversed(logs)])
            has_zeros = any(table.min() == -np.inf for _, table in logs)
            if tree.order.cells <= _QUICK_CELLS << 4 * has_zeros:
                return iter(_exact_weights(tree, logs))
        by_bit = self._draws(logs).T.astype(np.int64)
        return (_counted(by_bit[list(scope[1:])], self._is_odd) for scope, _ in logs)


def _least_overlap(roots: Floats) -> float:
    """⟨q|π⟩ less two standard errors, from draws of √(π / q) that are known up to a factor."""
    ratios = roots / math.sqrt(np.mean(roots**2))
    return float(ratios.mean() - 2 * np.std(ratios - ratios.mean() * ratios**2 / 2) / DRAWS**0.5)


def _exact_weights(tree: BucketTree, logs: list[ScopedTable]) -> list[Floats]:
    waiting: dict[int, list[int]] = {}
    for number, (scope, _) in enumerate(logs):
        waiting.setdefault(min(scope, key=tree.place.__getitem__), []).append(number)
    found = {}
    for scope, law in tree.joint_laws(logs):
        for number in waiting.get(scope[0], ()):
            parents = logs[number][0][1:]
            marginal = summed(law, [bit in parents for bit in scope])
            found[number] = aligned((tuple(b for b in scope if b in parents), marginal), parents)
    return [found[number] for number in range(len(logs))]


def _counted(by_bit: np.typing.NDArray[np.int64], is_odd: bool) -> Floats:
    rows = (1 << np.arange(len(by_bit))[::-1]) @ by_bit
    counts = np.bincount(rows, minlength=1 << len(by_bit)) * 1.0
    counts = counts + counts[::-1] if is_odd else counts
    # The rows never drawn share about as much weight as those drawn once (Good and Turing).
    unseen = (1 + int((counts == 1).sum())) / max(int((counts == 0).sum()), 1)
    return np.asarray(np.maximum(counts, min(unseen, 0.5)).reshape((2,) * len(by_bit)))
