"""From a chain, or a block of the algebra, to a lowered circuit and its manifest."""

from collections.abc import Sequence
from dataclasses import replace

from qasmgen.base.catalogue import EMITS, shift_of
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.passes.deferral import defer_measurements
from qasmgen.construct.passes.pipeline import Observer
from qasmgen.construct.programs.landmarks import landmarks
from qasmgen.construct.programs.plan import Plan
from qasmgen.driver.compiler.automatic import job_for
from qasmgen.driver.compiler.budget import check_width
from qasmgen.driver.compiler.choice import build, lowered, too_many_gates
from qasmgen.driver.compiler.compiled import Compiled
from qasmgen.driver.compiler.job import planned
from qasmgen.ir.counts import distinct_gate_count, gate_counts
from qasmgen.ir.depth import depth
from qasmgen.ir.nodes import Circuit
from qasmgen.model.chain import Chain
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.steps import algorithm_of
from qasmgen.output.qasm.fit import (
    can_nest,
    check_target,
    check_uncompute,
    layout_for,
    layout_notes,
    written_counts,
)


def compile_chain(chain: Chain, options: Options, observe: Observer | None = None) -> Compiled:
    """`observe` is shown the chosen circuit after each pass."""
    job = job_for(chain, options)
    chosen = job.whole
    if observe:
        lowered(chosen.built, job.options, observe)
    strategy = chosen.family[-1].strategy
    compiled = _finish(job.method, strategy, chosen.family, job.plan, chosen.circuit)
    return replace(compiled, was_automatic=options.method == "auto")


def compile_block(block: Block, formula: Formula, options: Options) -> Compiled:
    if options.method != "auto" or EMITS[options.emit].needs_gap:
        chosen = (
            f"method={options.method!r}" if options.method != "auto" else f"emit={options.emit!r}"
        )
        raise QasmgenError(f"{chosen} is for a chain, not a block encoding", hint="leave it out")
    if options.emit == "walk" and not block.is_reflection:
        raise QasmgenError("a walk needs a reflection", hint="compile block.hermitian()")
    plan = planned(formula, options)
    circuit = lowered(build(plan, [block], None, options), options)
    if options.max_qubits is not None and circuit.width > options.max_qubits:
        circuit = lowered(build(plan, [block], 0, options), options)
        check_width(circuit.width, options)
    return _finish("algebra", "algebra", [block], plan, circuit)


def _finish(
    method: str, strategy: str, blocks: Sequence[Block], plan: Plan, circuit: Circuit
) -> Compiled:
    model, options = plan.model, plan.options
    layout = layout_for(circuit, options.target, options.layout, repeats_walk=plan.repeats_walk)
    options = options.but(layout=layout)
    scale, error = blocks[-1].scale, max(block.error for block in blocks)
    _check_size(circuit, options)
    check_uncompute(options.target, options.uncompute)
    check_target(circuit, options.target, layout)
    if options.basis == "clifford+t":
        from qasmgen.construct.passes.clifford_t import approximate_rotations

        circuit, distance = approximate_rotations(circuit, (options.precision - error) / scale)
        error += scale * distance
        _check_size(circuit, options)
    shift, algorithm = shift_of(method), {}
    if EMITS[options.emit].needs_gap or shift:
        algorithm = algorithm_of(plan.record, plan.steps, options) | {
            "parts": landmarks(circuit.body)
        }
    if options.measure == "last":
        early, circuit = circuit, defer_measurements(circuit)
        algorithm["deferred"] = circuit.width - early.width
    if EMITS[options.emit].takes_any_chain:
        scale, shift = 1.0, 0.0
    manifest = Manifest(
        model=model,
        options=options,
        method=method,
        strategy=strategy,
        scale=scale,
        shift=shift,
        error=error,
        is_reflection=blocks[-1].is_reflection,
        qubits={name: size for name, size in circuit.registers.items() if size},
        gates=written_counts(circuit, options.target),
        depth=depth(circuit),
        variables=_variables(model, blocks[-1].qubits),
        algorithm=algorithm,
        observable=plan.observable,
    )
    return Compiled(
        circuit, manifest, (*plan.notes, *layout_notes(circuit, options.target, layout))
    )


def _check_size(circuit: Circuit, options: Options) -> None:
    is_flat = options.layout == "flat"
    count = gate_counts(circuit.body).total() if is_flat else distinct_gate_count(circuit.body)
    if count > options.max_gates:
        nests = is_flat and can_nest(circuit, options.target)
        nesting_helps = nests and distinct_gate_count(circuit.body) <= options.max_gates
        raise too_many_gates(count, options, nesting_helps=nesting_helps)


def _variables(model: Chain | Formula, qubits: int) -> tuple[int | str, ...]:
    return tuple(range(qubits)) if isinstance(model, Formula) else model.space.labels
