"""A propose-accept chain as JSON. Its labels, β and rule's name are the manifest's own keys."""

from dataclasses import asdict

import numpy as np

from qasmgen.model import layden
from qasmgen.model.acceptance import NAMED_RULES, Acceptance, Tabulated
from qasmgen.model.chain import (
    Chain,
    EnergyChain,
    LaydenProposal,
    ListedProposal,
    MatrixProposal,
    Origin,
    Proposal,
    RandomScan,
    Scan,
    SystematicScan,
    TrotterProposal,
    UnitaryProposal,
)
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves
from qasmgen.model.scan import fault_in_classes
from qasmgen.model.space import Space
from qasmgen.output.manifest.energy import energy_from_json, energy_to_json
from qasmgen.output.manifest.fields import TOLERANCE, Field, Json, complexes_to_json
from qasmgen.output.manifest.moves import moves_from_json, moves_to_json
from qasmgen.output.manifest.space import space_from_json, space_to_json

_WIDEST_UNITARY = 15


def least_format(chain: Chain) -> int:
    """The oldest format whose readers get this chain's states and matrix right."""
    if not isinstance(chain, EnergyChain):
        return 1
    if chain.space.requirements or isinstance(chain.proposal, ListedProposal):
        return 3
    return 2 if chain.space.constraints or isinstance(chain.proposal, Scan) else 1


def chain_to_json(chain: EnergyChain) -> Json:
    entry = {
        "reading": chain.origin.reading,
        **space_to_json(chain.space),
        "lazy": bool(chain.lazy),
        "proposal": _proposal_to_json(chain.proposal, chain.space.width),
        "energy": energy_to_json(chain.energy),
    }
    if isinstance(rule := chain.acceptance, Tabulated):
        entry["acceptance"] = {"steps": rule.steps.tolist(), "chances": rule.chances.tolist()}
    return entry


def chain_from_json(manifest: Field) -> EnergyChain:
    model, beta = manifest["model"], manifest["beta"].real(0)
    space = space_from_json(manifest["variables"], model)
    rule = manifest["accept"].choice([*NAMED_RULES, Tabulated.name])
    energy = energy_from_json(model["energy"], space.width)
    proposal = _proposal_from_json(model["proposal"], space, energy)
    manifest["accept"].require(rule == "glauber" or not isinstance(proposal, Scan), "be glauber")
    return EnergyChain(
        space,
        energy,
        proposal,
        NAMED_RULES.get(rule) or _table_from_json(model["acceptance"], beta),
        beta,
        model["lazy"].flag(),
        Origin(reading=model["reading"].text()),
    )


def _table_from_json(field: Field, beta: float) -> Acceptance:
    steps = field["steps"].reals()
    in_order = len(steps) and (steps[1:] > steps[:-1]).all() and (steps == -steps[::-1]).all()
    field["steps"].require(in_order, "ascend, and be symmetric about 0")
    chances = field["chances"].chances(len(steps))
    balanced = chances[::-1] * NAMED_RULES["metropolis"].chance(steps, beta)
    worst = np.abs(chances - balanced)[steps >= 0].max()
    field["chances"].require(worst <= TOLERANCE, "satisfy f(Δ) = e^(−βΔ) f(−Δ)")
    return Tabulated(steps, chances)


def _proposal_to_json(proposal: Proposal, width: int) -> Json:
    if isinstance(proposal, UnitaryProposal):
        return {"kind": "unitary", "matrix": complexes_to_json(proposal.matrix)}
    if isinstance(proposal, TrotterProposal):
        return {"kind": "trotter", **asdict(proposal)}
    if isinstance(proposal, MatrixProposal):
        (places,) = np.nonzero(chances := proposal.chances.ravel())
        return {"kind": "matrix", "places": places.tolist(), "chances": chances[places].tolist()}
    if isinstance(proposal, LaydenProposal):
        return {"kind": "layden"}
    if isinstance(proposal, RandomScan):
        return {"kind": "random-scan", "weights": proposal.weights.tolist()}
    if isinstance(proposal, SystematicScan):
        return {"kind": "systematic-scan", "classes": list(map(list, proposal.classes))}
    flipped = proposal.flipped_bits
    flips_each_bit = flipped is not None and np.array_equal(flipped, np.arange(width))
    if flips_each_bit and (proposal.weights == 1 / width).all():
        return {"kind": "single-flips"}
    return {"kind": "moves", **moves_to_json(proposal)}


def _proposal_from_json(field: Field, space: Space, energy: Energy) -> Proposal:
    kinds = "single-flips", "moves", "unitary", "trotter", "random-scan", "systematic-scan"
    kind = field["kind"].choice((*kinds, "matrix", "layden"))
    if kind in ("matrix", "layden"):
        field.require(space.width <= layden.WIDEST, f"act on at most {layden.WIDEST} bits")
        field.require(kind == "matrix" or not space.has_unused_codes, "send states to states")
        return _matrix_from_json(field, space.state_count) if kind == "matrix" else LaydenProposal()
    if kind.endswith("scan"):
        is_free = not (space.constraints or space.requirements)
        field.require(is_free, "not be a scan, where variables are constrained")
    if kind == "random-scan":
        weights = field["weights"].chances(len(space.labels))
        field["weights"].require(abs(weights.sum() - 1) < 1e-9, "sum to 1")
        return RandomScan(weights)
    if kind == "systematic-scan":
        listed = field["classes"].items()
        classes = tuple(tuple(each.indices(len(space.labels)).tolist()) for each in listed)
        if fault := fault_in_classes(space, energy, classes):
            raise field["classes"].refusal(fault)
        return SystematicScan(classes)
    if kind == "moves":
        return moves_from_json(field, space)
    if kind == "unitary":
        return _unitary_from_json(field["matrix"], space.width)
    field.require(not space.relaxed.has_unused_codes, "send states to states")
    if kind == "single-flips":
        return Moves.single_flips(space.width)
    return TrotterProposal(field["strength"].real(), field["time"].real(), field["steps"].whole(1))


def _matrix_from_json(field: Field, size: int) -> MatrixProposal:
    chances, places = np.zeros((size, size)), field["places"].indices(size * size)
    chances.flat[places] = field["chances"].chances(len(places))
    field["chances"].require(np.abs(chances.sum(axis=1) - 1).max() <= TOLERANCE, "sum to 1 by rows")
    return MatrixProposal(chances)


def _unitary_from_json(field: Field, width: int) -> UnitaryProposal:
    field.require(width <= _WIDEST_UNITARY, f"act on at most {_WIDEST_UNITARY} bits")
    size = 1 << width
    matrix = field.complexes(size * size).reshape(size, size)
    field.require(np.abs(matrix.view(np.float64)).max() <= 1 + TOLERANCE, "be unitary")
    field.require(np.abs(matrix - matrix.T).max() <= TOLERANCE, "be symmetric")
    field.require(np.abs(matrix @ matrix.conj() - np.eye(size)).max() <= TOLERANCE, "be unitary")
    return UnitaryProposal(matrix)
