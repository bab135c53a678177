"""Matrix Market files, as coordinates or as an array.

SciPy's reader is not used: it allocates whatever a header declares, and fails on a wrong count.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.headers import Header
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words
from qasmgen.inputs.parsing.source import Source

_SIZE_LINES = {"coordinate": "rows columns entries", "array": "rows columns"}
_VALUES = {"complex": "re im", "pattern": ""} | dict.fromkeys(
    ("real", "double", "integer", "unsigned-integer"), "x"
)
_SYMMETRIES = ("general", "symmetric", "hermitian", "skew-symmetric")


def read_matrix_market(
    source: Source, *, exactly: bool = False
) -> tuple[int, Ints, Ints, NDArray[Any]]:
    """Reads the size and each entry's row, column and value, which is a Fraction if `exactly`."""
    layout, field, symmetry = _banner(source.lines)
    lines = source.lines.without_comments()
    if not len(lines):
        raise QasmgenError("the file is truncated: it has no size line", hint="download it again")
    lines[:1].columns(_SIZE_LINES[layout])
    header, body = Header.of(lines[:1].words()), lines[1:]
    size = header.size
    check_limit(size, MOST_MATRIX_STATES, "states", header.words.line(0))
    if header.counts[0] != size:
        cause = f"the matrix is {size:,} × {header.counts[0]:,}"
        raise header.words.error(0, cause, "a transition matrix is square")

    if layout == "coordinate":
        i, j, *parts = body.columns(f"i j {_VALUES[field]}".strip())
        header.check_ending(body, header.counts[1])
        header.compare("entries", header.counts[1], len(body))
        rows, columns = header.indices(i, first=1), header.indices(j, first=1)
    else:
        parts = body.columns(_VALUES[field])
        rows, columns = _array_places(header, len(body), symmetry)
    values = _values(parts, len(body), exactly)

    if symmetry != "general":
        _check_one_triangle(rows, columns, body)
        off = rows != columns
        mirrored = values[off].conj() if symmetry == "hermitian" else values[off]
        mirrored = -mirrored if symmetry == "skew-symmetric" else mirrored
        rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        values = np.r_[values, mirrored]
    return size, rows, columns, values


def _banner(lines: Lines) -> tuple[str, str, str]:
    words = lines[:1].words()
    kind = [words.text(index).lower() for index in range(1, min(len(words), 6))]
    allowed = (("matrix",), _SIZE_LINES, _VALUES, _SYMMETRIES)
    is_known = len(kind) == 4 and all(k in known for k, known in zip(kind, allowed, strict=True))
    if not is_known or kind[1:3] == ["array", "pattern"]:
        raise words.error(
            0,
            "this kind of Matrix Market file is not supported",
            "expected a banner like '%%MatrixMarket matrix coordinate real general'",
        )
    return kind[1], kind[2], kind[3]


def _array_places(header: Header, found: int, symmetry: str) -> tuple[Ints, Ints]:
    """Each entry's row and column. Arrays go by columns, and symmetric ones list one triangle."""
    size, is_whole, skip = header.size, symmetry == "general", int(symmetry == "skew-symmetric")
    needed = size * size if is_whole else size * (size + 1) // 2 - skip * size
    if found != needed:
        cause = f"an array of this size has {needed:,} entries, and the file has {found:,}"
        raise header.words.error(0, cause, "check that the file is complete")
    columns, rows = np.divmod(np.arange(needed), size) if is_whole else np.triu_indices(size, skip)
    return rows, columns


def _values(parts: list[Words], count: int, exactly: bool) -> NDArray[Any]:
    if not parts:
        return np.ones(count)
    if exactly and len(parts) == 1:
        weights = parts[0].weights()
        return np.array([Fraction(n, weights.denominator) for n in weights.numerators.tolist()])
    return parts[0].floats() + 1j * parts[1].floats() if len(parts) == 2 else parts[0].floats()


def _check_one_triangle(rows: NDArray[Any], columns: NDArray[Any], body: Lines) -> None:
    is_mirror = np.isin(rows * MOST_MATRIX_STATES + columns, columns * MOST_MATRIX_STATES + rows)
    body.column(0).refuse(
        is_mirror & (rows < columns),
        "a symmetric file lists this entry on both sides of the diagonal",
        "list one triangle, or change the banner to 'general'",
    )
