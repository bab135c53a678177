"""The manifest's own keys. docs/manifest.md defines the format, which every release must read."""

import json
from typing import Any, NoReturn

from qasmgen.base.catalogue import NO_METHOD
from qasmgen.base.declaring import declared
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import CHOICES, ESTIMATE, Options
from qasmgen.base.version import __version__
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, SystematicScan
from qasmgen.model.formula import Formula
from qasmgen.model.space import plain_label
from qasmgen.model.weights import exact
from qasmgen.output.manifest.chain import chain_from_json, chain_to_json, least_format
from qasmgen.output.manifest.energy import energy_from_json, energy_to_json
from qasmgen.output.manifest.fields import Field, Json
from qasmgen.output.manifest.formula import formula_from_json, formula_to_json
from qasmgen.output.manifest.layout import laid_out
from qasmgen.output.manifest.matrix import matrix_from_json, matrix_to_json
from qasmgen.output.manifest.record import FORMAT, Manifest

LONGEST_TEXT = 1 << 30

_METHODS = [method for method in CHOICES["method"] if method != "auto"]
# `method` and `emit` stand once, at the top level.
_OPTION_FORMATS = {
    name: option.format
    for name, (option, _default) in declared(Options).items()
    if name not in ("method", "emit")
}
_FORMAT_1_ALGORITHM = {
    *("steps", "error", "success", "assumed", "schedule", "gaps", "overlaps", "filters"),
    *("reflection", "band", "overlap", "rounds", "parts", "bits", "below", "symmetry"),
    *("start", "amplifications"),  # Later, but an older reader loses nothing by passing over them.
}
_REMEDY = "compile again to write a fresh manifest"


def manifest_to_dict(manifest: Manifest, *, with_model: bool) -> Json:
    model = manifest.model
    scan = model.proposal if isinstance(model, EnergyChain) else None
    entry = {
        "format": _least_format(manifest),
        "version": __version__,
        "method": manifest.method,
        "emit": manifest.options.emit,
        "beta": float(model.beta) if isinstance(model, EnergyChain) else None,
        "accept": model.acceptance.name if isinstance(model, EnergyChain) else None,
        "scale": float(manifest.scale),
        **({"shift": manifest.shift} if manifest.shift else {}),
        "error": float(manifest.error),
        "strategy": manifest.strategy,
        "is_reflection": bool(manifest.is_reflection),
        "qubits": _plain(manifest.qubits),
        "gates": _plain(manifest.gates),
        "depth": int(manifest.depth),
        "variables": list(map(plain_label, manifest.variables)),
        **({"classes": _plain(scan.classes)} if isinstance(scan, SystematicScan) else {}),
        "options": _options_to_json(manifest.options),
        "algorithm": _plain(manifest.algorithm),
    }
    if with_model:
        entry["model"] = _model_to_json(model)
        if manifest.observable is not None:
            entry["observable"] = energy_to_json(manifest.observable)
    return entry


def manifest_to_text(manifest: Manifest) -> str:
    return laid_out(manifest_to_dict(manifest, with_model=True))


def manifest_from_text(text: str, path: str | None = None) -> Manifest:
    """Reads a manifest and checks every value in it, or raises `QasmgenError`."""
    try:
        top = Field(_parsed(text))
        found = top["format"].whole(1)
        if found <= FORMAT:
            return _manifest_from_json(top)
    except QasmgenError as error:
        raise QasmgenError(
            f"not a sound manifest: {error.cause}", hint=_REMEDY, path=path, line=error.line
        ) from error
    raise QasmgenError(
        f"this manifest has format {found}, and qasmgen {__version__} reads up to format {FORMAT}",
        hint="upgrade qasmgen",
        path=path,
    )


def _least_format(manifest: Manifest) -> int:
    """The oldest format whose readers would neither refuse the manifest nor misread it."""
    model, options = manifest.model, manifest.options
    is_new = (
        options.target == "braket-service",
        ESTIMATE in (options.gap, options.schedule, options.overlap),
        isinstance(_options_to_json(options)["below"], str),
        manifest.algorithm.keys() - _FORMAT_1_ALGORITHM,
    )
    chosen = (first for name, first in _OPTION_FORMATS.items() if options.is_chosen(name))
    of_model = 1 if isinstance(model, Formula) else least_format(model)
    of_program = (
        3 if manifest.algorithm.keys() & {"program", "open_parts"} else 2 if any(is_new) else 1
    )
    return max([of_model, of_program, *chosen])


def _options_to_json(options: Options) -> Json:
    """Options that came after format 1 are left out where they have their default."""
    entry = {
        name: getattr(options, name)
        for name, first in _OPTION_FORMATS.items()
        if first == 1 or options.is_chosen(name)
    }
    if (below := options.below) is not None:
        entry["below"] = float(below) if exact(float(below)) == below else str(below)
    plain: Json = _plain(entry)
    return plain


def _plain(value: Any) -> Any:
    """The same data in JSON's own types, with no tuples and nothing of NumPy's."""
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def _model_to_json(model: Chain | Formula) -> Json:
    if isinstance(model, EnergyChain):
        return {"kind": "energy", **chain_to_json(model)}
    if isinstance(model, MatrixChain):
        return {"kind": "matrix", **matrix_to_json(model)}
    return {"kind": "formula", **formula_to_json(model)}


def _parsed(text: str) -> Any:
    if len(text) > LONGEST_TEXT:
        raise QasmgenError(f"it is longer than the limit of {LONGEST_TEXT:,} characters")
    try:
        return json.loads(
            text.removeprefix("\ufeff"), parse_constant=_refuse_constant, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken at column {error.colno} ({error.msg})"
        raise QasmgenError(cause, line=error.lineno) from error
    except RecursionError as error:
        raise QasmgenError("the JSON is nested too deeply") from error
    except ValueError as error:
        raise QasmgenError("a number has too many digits") from error


def _refuse_constant(name: str) -> NoReturn:
    raise QasmgenError(f"{name} is not a JSON number")


def _object(pairs: list[tuple[str, Any]]) -> Json:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        raise QasmgenError("an object has the same key twice")
    return entry


def _manifest_from_json(top: Field) -> Manifest:
    model, width = _model_from_json(top)
    qubits = top["qubits"].counts()
    top["qubits"].require(qubits.get("sys", 0) == width, f"give sys the model's {width} qubits")
    top["scale"].require(top["scale"].real() > 0, "be above 0")
    method = top["method"].choice(
        ["algebra"] if isinstance(model, Formula) else [*_METHODS, NO_METHOD]
    )
    observable = (
        energy_from_json(top["observable"], width) if "observable" in top.mapping() else None
    )
    return Manifest(
        model=model,
        options=_options_from_json(top, method),
        method=method,
        strategy=top["strategy"].text(),
        scale=top["scale"].real(),
        error=top["error"].real(0),
        is_reflection=top["is_reflection"].flag(),
        qubits=qubits,
        gates=top["gates"].counts(),
        depth=top["depth"].whole(),
        variables=top["variables"].labels(),
        observable=observable,
        algorithm=top["algorithm"].mapping(),
        shift=top["shift"].real(0) if "shift" in top.mapping() else 0.0,
    )


def _model_from_json(top: Field) -> tuple[Chain | Formula, int]:
    kind = top["model"]["kind"].choice(("energy", "matrix", "formula"))
    if kind == "formula":
        return formula_from_json(top["model"])
    chain = chain_from_json(top) if kind == "energy" else matrix_from_json(top["model"])
    return chain, chain.space.width


def _options_from_json(top: Field, method: str) -> Options:
    stored = top["options"].mapping()
    chosen = {name: stored[name] for name in _OPTION_FORMATS if name in stored}
    if method in _METHODS:
        chosen["method"] = method
    return Options.among(chosen | {"emit": top["emit"].choice(CHOICES["emit"])})
