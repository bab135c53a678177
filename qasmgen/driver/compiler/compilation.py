"""The compiler's driver: from a chain, or a block of the algebra, to a circuit and its manifest.

It plans the program, builds and lowers the cheapest circuit that fits, suits that to the target,
and describes the result.
"""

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
from qasmgen.driver.compiler.budget import check_gate_count, check_width
from qasmgen.driver.compiler.choice import build, lowered
from qasmgen.driver.compiler.compiled import Compiled
from qasmgen.driver.compiler.job import planned
from qasmgen.ir.depth import depth
from qasmgen.ir.nodes import Circuit
from qasmgen.model.chain import Chain
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.steps import algorithm_of
from qasmgen.output.qasm.fit import plan_text, written_counts


def compile_chain(chain: Chain, options: Options, observe: Observer | None = None) -> Compiled:
    """Compiles a chain. `observe` is shown the chosen circuit after each pass."""
    job = job_for(chain, options)
    chosen = job.whole
    if observe:
        lowered(chosen.built, job.options, observe)
    strategy = chosen.family[-1].strategy
    compiled = _finish(job.method, strategy, chosen.family, job.plan, chosen.circuit)
    return replace(compiled, was_automatic=options.method == "auto")


def compile_block(block: Block, formula: Formula, options: Options) -> Compiled:
    """Compiles a block encoding of the algebra, whose matrix `formula` describes."""
    if options.method != "auto" or EMITS[options.emit].needs_gap:
        name = "method" if options.method != "auto" else "emit"
        raise QasmgenError(
            f"{name}={getattr(options, name)!r} is for a chain, not a block encoding",
            hint=f"leave {name} out",
        )
    if options.emit == "walk" and not block.is_reflection:
        raise QasmgenError(
            "a walk needs a reflection (U² = I), and this block is not one",
            hint="compile block.hermitian()",
        )
    plan = planned(formula, options)
    circuit = lowered(build(plan, [block], None, options), options)
    if options.max_qubits is not None and circuit.width > options.max_qubits:
        circuit = lowered(build(plan, [block], 0, options), options)
        check_width(circuit.width, options)
    return _finish("algebra", "algebra", [block], plan, circuit)


def _finish(
    method: str, strategy: str, blocks: Sequence[Block], plan: Plan, circuit: Circuit
) -> Compiled:
    """Takes a lowered circuit through the stages that run only once, on the circuit chosen."""
    model, emit = plan.model, EMITS[plan.options.emit]
    text = plan_text(circuit, plan.options, repeats_walk=plan.repeats_walk)
    options = plan.options.but(layout=text.layout)
    check_gate_count(circuit, options, can_nest=text.can_nest)

    scale, error = blocks[-1].scale, max(block.error for block in blocks)
    if options.basis == "clifford+t":
        from qasmgen.construct.passes.clifford_t import approximate_rotations

        circuit, distance = approximate_rotations(circuit, (options.precision - error) / scale)
        error += scale * distance
        check_gate_count(circuit, options, can_nest=text.can_nest)

    shift, algorithm = shift_of(method), {}
    if emit.needs_gap or shift:
        algorithm = algorithm_of(plan.record, plan.steps, options)
        algorithm["parts"] = landmarks(circuit.body)
    if shift:
        # A scan's turns leave out their last CX, and its parts may leave `work` to the next one.
        # Readers of format 2 would call such a text wrong.
        algorithm["open_parts"] = True
    if options.measure == "last":
        early, circuit = circuit, defer_measurements(circuit)
        algorithm["deferred"] = circuit.width - early.width

    labels = range(blocks[-1].qubits) if isinstance(model, Formula) else model.space.labels
    manifest = Manifest(
        model=model,
        options=options,
        method=method,
        strategy=strategy,
        scale=1.0 if emit.takes_any_chain else scale,
        shift=0.0 if emit.takes_any_chain else shift,
        error=error,
        is_reflection=blocks[-1].is_reflection,
        qubits={name: size for name, size in circuit.registers.items() if size},
        gates=written_counts(circuit, options.target),
        depth=depth(circuit),
        variables=tuple(labels),
        algorithm=algorithm,
        observable=plan.observable,
    )
    return Compiled(circuit, manifest, (*plan.notes, *text.notes))
