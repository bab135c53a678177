"""How findings spell codes, numbers and coverage."""

import numpy as np

from qasmgen.base.arrays import Bits

_LONGEST_SPELLED_TWICE = 64
_MOST_LISTED = 8


def bit_string(code: Bits) -> str:
    """The bits as text, qubit 0 first."""
    return "".join("01"[bit] for bit in code.tolist())


def beside(code: Bits, x: Bits) -> str:
    """Spells `code`, or how it differs from `x` if that is easier to read."""
    changed = np.flatnonzero(code != x).tolist()
    if len(code) <= _LONGEST_SPELLED_TWICE or len(changed) > _MOST_LISTED:
        return bit_string(code)
    return f"x with {listed('sys', changed)} flipped" if changed else "x"


def listed(register: str, places: list[int]) -> str:
    more = f" and {len(places) - _MOST_LISTED:,} more" if len(places) > _MOST_LISTED else ""
    return ", ".join(f"{register}[{place}]" for place in places[:_MOST_LISTED]) + more


def number(value: complex) -> str:
    """Spells an amplitude with enough digits to show any difference that fails."""
    real, imaginary = (
        part * (abs(part) > 1e-13 * abs(value)) + 0.0 for part in (value.real, value.imag)
    )
    return f"{real:.12g}{imaginary:+.12g}i" if imaginary else f"{real:.12g}"


def each(count: int, noun: str) -> str:
    """A singular subject for any count: "the qubit", or "each of 3 qubits"."""
    return f"the {noun}" if count == 1 else f"each of {count:,} {noun}s"


def coverage(covered: int, total: int, things: str) -> str:
    is_power = total & (total - 1) == 0
    power = f"2^{total.bit_length() - 1}"
    whole = f"{total:,}" if total < 10**7 else power if is_power else f"more than {power}"
    if covered == total:
        return f"all {whole} {things}" if total < 10**7 or is_power else f"all {things}"
    return f"{covered:,} sampled of {whole} {things}"
