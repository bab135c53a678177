"""A space as JSON: its variables' sizes and values, its constraints, and the values given."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import asdict, replace
from itertools import groupby
from numbers import Integral
from typing import Any

from qasmgen.model.constraints import Arrangement, FixedOnes, Permutation, Requirement
from qasmgen.model.space import Domain, Label, Space
from qasmgen.output.manifest.energy import energy_from_json, energy_to_json
from qasmgen.output.manifest.fields import Field, Json

_LARGEST_MODULUS = 1 << 61
_DEEPEST_LABEL = 16


def space_to_json(space: Space) -> Json:
    optional = {
        "constraints": list(map(_constraint_to_json, space.constraints)),
        "requirements": list(map(_requirement_to_json, space.requirements)),
        "domains": [_domain_to_json(key, len(list(run))) for key, run in groupby(space.domains)],
        "given": [_typed(pair) for pair in space.given],
    }
    present = {key: listed for key, listed in optional.items() if listed}
    return {"moduli": list(space.moduli), **present, **labels_to_json(space.labels)}


def space_from_json(variables: Field, model: Field) -> Space:
    labels = labels_from_json(variables, model)
    variables.require(labels, "not be empty")
    sizes = model["moduli"].integers(len(labels))
    is_sized = sizes.min() >= 1 and sizes.max() <= _LARGEST_MODULUS
    model["moduli"].require(is_sized, "lie from 1 to 2^61")
    space = Space(labels, tuple(sizes.tolist()))
    return replace(
        space,
        constraints=_constraints_from_json(model.listed("constraints"), space),
        requirements=tuple(_requirement_from_json(i, space) for i in model.listed("requirements")),
        domains=_domains_from_json(model, space),
        given=tuple(map(_given_from_json, model.listed("given"))),
    )


def labels_to_json(labels: Sequence[Label]) -> Json:
    """The key `labels`, which is needed only if some label is neither an integer nor a string."""
    return {} if set(map(type, labels)) <= {int, str} else {"labels": list(map(_typed, labels))}


def labels_from_json(plain: Field, model: Field) -> tuple[Label, ...]:
    labels, typed = plain.labels(), model.listed("labels")
    if typed:
        model["labels"].require(len(typed) == len(labels), f"have {len(labels)} entries")
    return tuple(map(_hashable, typed)) or labels


def _typed(label: Hashable, depth: int = 0) -> Any:
    """A label as JSON: a tuple becomes a list, and any other type that JSON lacks becomes text."""
    if isinstance(label, tuple) and depth < _DEEPEST_LABEL:
        return [_typed(part, depth + 1) for part in label]
    if label is None or isinstance(label, bool):
        return label
    if isinstance(label, Integral):
        return int(label)
    return float(label) if isinstance(label, float) and math.isfinite(label) else str(label)


def _hashable(field: Field, depth: int = 0) -> Hashable:
    is_label = depth <= _DEEPEST_LABEL and not isinstance(field.value, dict)
    field.require(is_label, "be a string, a number, or a list of those")
    if isinstance(field.value, list):
        return tuple(_hashable(item, depth + 1) for item in field.items())
    label: Hashable = field.value
    return label


def _given_from_json(field: Field) -> tuple[Label, Hashable]:
    field.require(len(field.items()) == 2, "be a label and a value")
    label, value = map(_hashable, field.items())
    return label, value


def _domain_to_json(domain: Domain, count: int) -> Json:
    if isinstance(domain, range) and domain.step == 1:
        return {"count": count, "lowest": domain.start}
    return {"count": count, "values": list(map(_typed, domain))}


def _domains_from_json(model: Field, space: Space) -> tuple[Domain, ...]:
    domains: list[Domain] = []
    for item in model.listed("domains"):
        count = item["count"].whole(1)
        moduli = space.moduli[len(domains) : len(domains) + count]
        item.require(len(moduli) == count, "describe variables that exist")
        if "values" in item.mapping():
            domain: Domain = tuple(map(_hashable, item["values"].items()))
        else:
            domain = range(lowest := item["lowest"].integer(), lowest + moduli[0])
        item.require(set(moduli) == {len(domain)}, "have as many values as its variables take")
        domains += [domain] * count
    if domains:
        model["domains"].require(len(domains) == len(space.moduli), "cover every variable")
    return tuple(domains)


def _requirement_to_json(requirement: Requirement) -> Json:
    energy = requirement.energy
    return {
        "name": requirement.name,
        "lowest": str(energy.value(requirement.lowest)),
        "highest": str(energy.value(requirement.highest)),
        "energy": energy_to_json(energy),
    }


def _requirement_from_json(field: Field, space: Space) -> Requirement:
    bounds = field["lowest"].fraction(), field["highest"].fraction()
    energy = energy_from_json(field["energy"], space.width)
    return Requirement.between(energy, *bounds, field["name"].text())


def _constraint_to_json(constraint: Arrangement) -> Json:
    details = asdict(constraint)
    variables = details.pop("variables")
    return {"kind": constraint.kind, "first": variables.start, "count": len(variables), **details}


def _constraints_from_json(items: list[Field], space: Space) -> tuple[Arrangement, ...]:
    constraints: list[Arrangement] = []
    for item in items:
        first = item["first"].whole(constraints[-1].variables.stop if constraints else 0)
        count = item["count"].whole(1)
        item.require(first + count <= len(space.moduli), "name variables that exist")
        variables = range(first, first + count)
        if item["kind"].choice((FixedOnes.kind, Permutation.kind)) == FixedOnes.kind:
            item["ones"].require(item["ones"].whole() <= count, "be at most the count")
            constraints.append(FixedOnes(variables, item["ones"].whole()))
        else:
            constraints.append(Permutation(variables))
        modulus, moduli = constraints[-1].modulus, set(space.moduli[first : first + count])
        item.require(moduli == {modulus}, f"name variables of modulus {modulus}")
    return tuple(constraints)
