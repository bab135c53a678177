"""`compile`, `verify`, `run` and `decode`. Each imports what it needs, so start-up is short."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from qasmgen.api.bars import working
from qasmgen.api.calling import WithProgress, public
from qasmgen.api.program import Program
from qasmgen.base.declaring import ANYTHING, SWITCH, Option, keywords_of, one_of, real, whole
from qasmgen.base.errors import QasmgenError
from qasmgen.base.files import as_path, manifest_beside, read_text
from qasmgen.base.options import SEED
from qasmgen.model.chain import Chain
from qasmgen.output.manifest.document import manifest_from_text
from qasmgen.output.manifest.record import Manifest

if TYPE_CHECKING:
    from qasmgen.construct.blocks.algebra import BlockEncoding
    from qasmgen.judge.check.report import Report

PathLike: TypeAlias = str | os.PathLike[str]
Importer: TypeAlias = Literal["qiskit", "pyqasm", "openqasm3"]
Order: TypeAlias = Literal["qiskit", "braket"]

_MANIFEST = Option(
    "the original circuit's manifest, if another tool rewrote the text", ANYTHING, "FILE"
)
_IMPORTER = Option(
    "read the text with this independent parser instead of qasmgen's", one_of(Importer)
)
_SECONDS = Option(
    "how much work the checks may do, in seconds on a typical machine",
    real("above 0", lambda seconds: seconds > 0),
    "S",
)
_PROVE = Option("fail unless the circuit is proved right for every input", SWITCH)
_SHOTS = Option("also draw N shots from the exact distribution", whole(0, 10**15), "N")
_START = Option(
    "for a `phase` program: the state to start from, variable 0 first", ANYTHING, "BITS"
)
_ORDER = Option(
    "which end of a bit string is bit 0: the last in Qiskit, the first in Braket and the QDK",
    one_of(Order),
)
_TOP = Option("how many of the likeliest results to list", whole(1), "N")


@public
@keywords_of(WithProgress)
def compile(source: "Chain | BlockEncoding", keywords: WithProgress) -> Program:
    """Compile a chain, or a block encoding of the algebra, to OpenQASM 3.

    The default is a unitary U with ⟨y, 0|U|x, 0⟩ = Q[y, x] / scale, where Q = √(P ∘ Pᵀ) is the
    chain's discriminant. Keywords mean what the options of `qasmgen compile` do.

    >>> chain = qasmgen.ising({0: 0.5}, {(0, 1): -1}, beta=0.7)
    >>> program = qasmgen.compile(chain, method="coin", emit="walk")
    >>> program.scale, program.qubits["sys"]
    (1.0, 2)
    """
    from qasmgen.construct.blocks.algebra import BlockEncoding
    from qasmgen.driver.compiler.compilation import compile_block, compile_chain

    with working("Compiling", keywords.progress):
        if isinstance(source, BlockEncoding):
            return Program(compile_block(source, source.formula, keywords.options))
        if not isinstance(source, Chain):
            raise QasmgenError(
                f"cannot compile an object of type {type(source).__name__}",
                hint="make a chain with qasmgen.load, or a block encoding with qasmgen.encode",
            )
        return Program(compile_chain(source, keywords.options))


@public
def verify(
    program: Program | PathLike,
    *,
    manifest: Annotated[PathLike | None, _MANIFEST] = None,
    importer: Annotated[Importer | None, _IMPORTER] = None,
    seconds: Annotated[float, _SECONDS] = 30,
    seed: Annotated[int, SEED] = 0,
    prove: Annotated[bool, _PROVE] = False,
    progress: bool | None = None,
) -> "Report":
    """Read the text of a program or a file back, and check it against its chain's definition.

    It tries a proof for every input, and falls back on samples: `Report.proved` says which it was.
    With `prove`, only a proof is `ok`.

    With `manifest`, the text is taken to be another tool's rewriting of that manifest's circuit,
    and a change of global phase alone is reported but is no failure.

    >>> chain = qasmgen.ising({0: 0.5}, {(0, 1): -1}, beta=0.7)
    >>> qasmgen.verify(qasmgen.compile(chain)).ok
    True
    """
    from qasmgen.judge.check.verification import verify_text
    from qasmgen.output.qasm.routed import cannot_judge_routed, is_routed

    with working("Verifying", progress):
        text, model, path = _read_program(program, manifest)
        # An importer may reorder gates, so a whole program cannot be cut where its manifest says.
        is_reordered = importer is not None and bool(model.algorithm)
        foreign = manifest is not None or is_reordered
        report = verify_text(
            text,
            model,
            path=path,
            importer=importer,
            seconds=seconds,
            seed=seed,
            foreign=foreign,
            prove=prove,
        )
    if report.verdict == "failed" and is_routed(text, model):
        raise cannot_judge_routed(path)
    return report


@public
def run(
    program: Program | PathLike,
    *,
    manifest: Annotated[PathLike | None, _MANIFEST] = None,
    shots: Annotated[int | None, _SHOTS] = None,
    seed: Annotated[int, SEED] = 0,
    top: Annotated[int, _TOP] = 10,
    state: Annotated[Any, _START] = None,
    progress: bool | None = None,
) -> Any:
    """Simulate the text of a program, and give the distribution of what it measures.

    `shots` also draws that many samples. `top` is the number of states that `print` lists. A
    sampler gives its `distribution` beside `gibbs`. `mean` and `partition` give their `estimates`
    beside the `exact` value. `phase` gives the walk's phases, starting from `state`.

    >>> chain = qasmgen.ising({0: 0.5}, {(0, 1): -1}, beta=0.7)
    >>> samples = qasmgen.run(qasmgen.compile(chain, emit="anneal"))
    >>> max(samples.distribution, key=samples.distribution.get)
    '11'
    """
    from qasmgen.api.samples import result_of
    from qasmgen.judge.execution.running import run_text

    with working("Running", progress):
        text, model, path = _read_with_own_labels(program, manifest)
        found = run_text(text, model, path=path, shots=shots, seed=seed, state=state)
        return result_of(found, top)


@public
def decode(
    program: Program | PathLike,
    counts: Any,
    *,
    order: Annotated[Order | None, _ORDER] = None,
    manifest: Annotated[PathLike | None, _MANIFEST] = None,
    top: Annotated[int, _TOP] = 10,
    progress: bool | None = None,
) -> Any:
    """Turn the shots of a device into samples in the model's own terms, or into an estimate.

    `counts` is a result of Qiskit, Braket, Cirq or the QDK, as it came. It may also be a mapping
    from bit string to count, with the `order` of its bits, or the path of a JSON file of one.
    The result is like that of `run`, and holds only the shots that pass postselection.

    >>> chain = qasmgen.ising({"a": 0.5}, {("a", "b"): -1}, beta=0.7)
    >>> program = qasmgen.compile(chain, emit="sample")
    >>> qasmgen.decode(program, {"01": 3}, order="qiskit").samples[0]["values"]
    {'a': -1, 'b': 1}
    """
    from qasmgen.api.samples import result_of
    from qasmgen.judge.execution.decoding import decode_results, readout_of

    with working("Decoding", progress):
        text, model, path = _read_with_own_labels(program, manifest)
        readout = readout_of(text, model, path)
        file = as_path(counts, "the counts") if isinstance(counts, str | os.PathLike) else None
        try:
            results = _read_json(file) if file else counts
            return result_of(decode_results(results, readout, model, order, path), top)
        except QasmgenError as refusal:
            refusal.path = str(file) if file else None
            raise


def _read_json(path: Path) -> Any:
    hint = 'give a JSON file of counts by bit string, such as {"011": 25, "110": 7}'

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            raise QasmgenError("an object has the same key twice", hint="add up its counts")
        return entries

    try:
        return json.loads(read_text(path, hint), object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        cause, line = getattr(error, "msg", error), getattr(error, "lineno", None)
        raise QasmgenError(f"this is not JSON ({cause})", hint=hint, line=line) from None


def _read_with_own_labels(
    program: Program | PathLike, manifest: PathLike | None
) -> tuple[str, Manifest, str | None]:
    """Like `_read_program`, but keeps a `Program`'s own labels, which a manifest stores as text."""
    text, stored, path = _read_program(program, manifest)
    if isinstance(program, Program) and manifest is None:
        stored = replace(stored, model=program._manifest.model)
    return text, stored, path


def _read_program(
    program: Program | PathLike, manifest: PathLike | None
) -> tuple[str, Manifest, str | None]:
    """Gives a program's text, its manifest as a reader of the files would find it, and its path."""
    if isinstance(program, Program):
        own = program._compiled.stored_manifest
        return program.qasm, own() if manifest is None else _read_manifest(manifest), None
    path = as_path(program, "the program")
    text = read_text(path, "give a file that `qasmgen compile` wrote")
    return text, _read_manifest(manifest_beside(path) if manifest is None else manifest), str(path)


def _read_manifest(location: PathLike) -> Manifest:
    path: Path = as_path(location, "the manifest")
    hint = "keep the manifest beside its circuit, or name it with --manifest"
    return manifest_from_text(read_text(path, hint), str(path))
