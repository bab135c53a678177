"""An energy as JSON: exact fractions, and flat lists for the terms of each shape."""

import numpy as np

from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.weights import narrowed
from qasmgen.output.manifest.fields import Field, Json

_LARGEST_OFFSET = 10**300


def energy_to_json(energy: Energy) -> Json:
    return {
        "offset": str(energy.offset),
        "unit": str(energy.unit),
        "terms": [_terms_to_json(group) for group in energy.groups],
    }


def energy_from_json(field: Field, width: int) -> Energy:
    offset, unit = field["offset"].fraction(), field["unit"].fraction()
    field["offset"].require(abs(offset) <= _LARGEST_OFFSET, "be at most 1e300 in size")
    field["unit"].require(unit > 0, "be above 0")
    groups = tuple(_terms_from_json(group, width) for group in field["terms"].items())
    # The builder restores what the rest of the package relies on: distinct terms, coprime weights.
    builder = EnergyBuilder()
    builder.add_energy(Energy(groups, unit, offset))
    return builder.build()


def _terms_to_json(terms: Terms) -> Json:
    return {
        "factors": terms.factors,
        "bits_per_factor": terms.parity_length,
        "bits": terms.bits.ravel().tolist(),
        "values": (terms.values.astype(np.uint8) + ord("0")).tobytes().decode("ascii"),
        "weights": terms.weights.tolist(),
    }


def _terms_from_json(field: Field, width: int) -> Terms:
    factors, length = field["factors"].whole(1), field["bits_per_factor"].whole(1)
    field.require(factors * length <= width, f"read at most {width} bits to a term")
    weights = narrowed(field["weights"].integers())
    count = len(weights)
    field["weights"].require(count, "not be empty")
    bits = field["bits"].indices(width, count * factors * length).astype(np.int32)
    ascending = np.sort(bits.reshape(count, -1), axis=1)
    field["bits"].require(np.diff(ascending, axis=1).all(), "not repeat a bit within a term")
    digits = field["values"].text()
    fits = len(digits) == count * factors == digits.count("0") + digits.count("1")
    field["values"].require(fits, f"be {count * factors} digits, each 0 or 1")
    values = np.frombuffer(digits.encode("ascii"), dtype=np.uint8) == ord("1")
    return Terms(bits.reshape(count, factors, length), values.reshape(count, factors), weights)
