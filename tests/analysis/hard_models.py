"""A seeded family of models that mislead a sampler, each with its answers in closed form.

A model is a few independent blocks of bits. A block's energy depends only on how many of its bits
agree with a hidden pattern, so its sums have n + 1 terms, and its spectrum splits into small
tridiagonal matrices. Nothing here uses qasmgen, but to read the text of the model.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.special import gammaln, logsumexp

import qasmgen


@dataclass
class Block:
    """E = field · k − well · [k = n] − pairs · m² − triples · m³, if k bits agree; m = 2k − n."""

    size: int
    field: float = 0
    well: float = 0
    pairs: float = 0
    triples: float = 0

    def energies(self):
        agree = np.arange(self.size + 1)
        spin = 2 * agree - self.size
        smooth = self.field * agree - self.pairs * spin**2 - self.triples * spin**3
        return smooth - self.well * (agree == self.size)

    def text(self, first, pattern):
        """In spins, where bit i agrees if s[i] is `pattern[i]`."""
        signed = [f"{sign} * s[{first + i}]" for i, sign in enumerate(pattern)]
        spin = f"({' + '.join(signed)})"
        terms = [f"{self.field} * ({spin} + {self.size}) / 2"]
        terms += [f"{-self.pairs} * {spin}**2"] * bool(self.pairs)
        terms += [f"{-self.triples} * {spin}**3"] * bool(self.triples)
        agree = " and ".join(f"{each} == 1" for each in signed)
        return " + ".join(terms + [f"{-self.well} * ({agree})"] * bool(self.well))

    def sums(self, beta):
        """ln Z and the mean energy."""
        n, agree = self.size, np.arange(self.size + 1)
        logs = gammaln(n + 1) - gammaln(agree + 1) - gammaln(n - agree + 1) - beta * self.energies()
        return logsumexp(logs), np.exp(logs - logsumexp(logs)) @ self.energies()

    def rate(self, beta):
        """The gap under Metropolis' rule, if each bit is tried at rate 1.

        Sector j has the states of total spin n/2 − j. Sectors above 1 decay faster than sector 1.
        """
        n, rises = self.size, beta * np.diff(self.energies())
        up, down, agree = (
            np.exp(-np.maximum(rises, 0)),
            np.exp(np.minimum(rises, 0)),
            np.arange(n + 1),
        )
        escape = (n - agree) * np.append(up, 0) + agree * np.append(0, down)
        rates = []
        for j in range(min(2, n // 2 + 1)):
            k = np.arange(j, n - j)
            couplings = np.sqrt((k + 1 - j) * (n - j - k) * up[k] * down[k])
            rates.append(eigvalsh_tridiagonal(escape[j : n - j + 1], -couplings)[1 - j])
        return max(min(rates), 1e-14)


@dataclass
class Case:
    chain: object
    log_partition: float
    mean_energy: float
    gap: float


def case_of(blocks, beta, rng):
    size, starts = sum(b.size for b in blocks), np.cumsum([0, *(b.size for b in blocks)])
    texts = [b.text(at, rng.choice([-1, 1], b.size)) for b, at in zip(blocks, starts, strict=False)]
    chain = qasmgen.loads(f"spins s[{size}]\nenergy {' + '.join(texts)}", beta=beta)
    log_partition, mean = np.sum([block.sums(beta) for block in blocks], axis=0)
    return Case(chain, log_partition, mean, min(block.rate(beta) for block in blocks) / size)


def _short(value):
    return float(f"{value:.3g}")


def narrow_well(size, rng):
    """A well on some or all bits, behind a field. It holds from e⁻⁶ to e¹² times the rest."""
    width, field = round(size ** rng.uniform(0.4, 1)), _short(rng.choice([0, 0.3, 1, 3]))
    depth = width * (field + math.log1p(math.exp(-field))) + rng.uniform(-6, 12)
    rest = [Block(size - width, field=0.5)] * (width < size)
    return [Block(width, field, well=_short(depth)), *rest]


def first_order(size, rng):
    """Three-spin couplings near their transition, or two-spin ones with a false well."""
    if rng.random() < 0.5:
        width = int(rng.integers(10, 25))
        rest = [Block(size - width, field=0.5)] * (width < size)
        return [Block(width, triples=_short(rng.uniform(0.4, 1.1) / width**2)), *rest]
    return [Block(size, _short(rng.uniform(0.02, 0.4)), pairs=_short(rng.uniform(0.5, 1.1) / size))]


def rare_trap(size, rng):
    """A few bits that π holds fast, but that are slow to return once all of them are wrong."""
    width, barrier = int(rng.integers(1, 13)), rng.uniform(0.5, 6)
    if width == 1:
        trap = Block(1, field=30)
    elif width < 5:
        field = _short(rng.uniform(3, 8))
        trap = Block(width, field, pairs=_short((field + barrier) / (4 * (width - 1))))
    else:
        field = _short(rng.choice([0, 1, 3]))
        trap = Block(width, field, well=_short(field + math.log(width) + barrier - 1))
    return [trap, Block(size - width, field=0.2)]


KINDS = (narrow_well, first_order, rare_trap)


def hard_case(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    return case_of(kind(int(rng.integers(24, 101)), rng), 1.0, rng)
