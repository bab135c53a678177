"""The five commands. Each imports what only it needs, so that `compile` starts quickly."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from qasmgen import files, progress
from qasmgen.api import commands as api
from qasmgen.api.program import Program
from qasmgen.chains.chain import Chain
from qasmgen.check.report import Report
from qasmgen.cli import reports
from qasmgen.cli.arguments import load_settings, options_of
from qasmgen.cli.terminal import note, show, show_json, table
from qasmgen.compiler.compilation import compile_chain
from qasmgen.compiler.header import describe
from qasmgen.errors import QasmgenError
from qasmgen.formats.loading import load
from qasmgen.ir.nodes import Circuit
from qasmgen.ir.printing import format_circuit
from qasmgen.manifest.document import manifest_to_dict

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compile_command(arguments: Namespace) -> int:
    options, to_stdout = options_of(arguments), arguments.output == "-"
    if to_stdout and arguments.json:
        raise QasmgenError("-o - and --json both want standard output", hint="give -o a file")
    chain = _chain(arguments)
    default = files.DEFAULT_FOLDER / f"{Path(chain.origin.name).stem}.qasm"
    path = default if arguments.output is None else Path(arguments.output)
    has_manifest = not (to_stdout or files.is_stream(path))
    for output in (path, files.manifest_beside(path)) if has_manifest else ():
        files.check_writable(output, chain.origin.paths)
    say = note if to_stdout or arguments.json else show
    dump: list[str] = []

    def observe(name: str, circuit: Circuit) -> None:
        if name == arguments.dump_after:
            dump.extend(format_circuit(circuit).splitlines())

    with progress.task("Compiling"):
        compiled = compile_chain(chain, options, observe if arguments.dump_after else None)
        if not to_stdout:
            compiled.write(path)
    if to_stdout:
        sys.stdout.buffer.writelines(compiled.chunks())
    say(*dump)
    if arguments.json:
        show_json(manifest_to_dict(compiled.manifest, with_model=False))
    else:
        written = f"{path} and its manifest" if has_manifest else str(path)
        destination = "standard output" if to_stdout else written
        say(*reports.summary(compiled, destination, was_automatic=options.method == "auto"))
    if not arguments.verify:
        return 0
    sys.stdout.flush()
    with progress.task("Verifying"):
        report = api.verify(path if has_manifest else Program(compiled))
    say(*report.lines())
    return _status(report)


def verify_command(arguments: Namespace) -> int:
    settings = {
        name: getattr(arguments, name) for name in ("manifest", "importer", "seconds", "seed")
    }
    with progress.task("Verifying"):
        report = api.verify(arguments.file, **settings)
    if arguments.json:
        show_json(report.to_dict())
    else:
        show(*report.lines())
    return _status(report)


def analyze_command(arguments: Namespace) -> int:
    from qasmgen.analysis.facts import analyze, energy_of
    from qasmgen.compiler.comparison import phase_gaps
    from qasmgen.plots.analysis import analysis_figure

    chain = _chain(arguments)
    if arguments.state is not None:
        if arguments.plot:
            raise QasmgenError("--plot has no meaning with --state", hint="leave one of them out")
        energy = energy_of(chain, arguments.state)
        facts, lines = {"state": arguments.state, "energy": energy}, [f"energy {energy:.15g}"]
    else:
        draw = _drawing(arguments, chain.origin.paths)
        with progress.task("Analysing"):
            facts = analyze(chain) | phase_gaps(chain)
            draw(lambda: analysis_figure(chain, facts["scales"]))
        lines = reports.analysis(chain.origin.name, facts)
    if arguments.json:
        show_json(facts)
    else:
        show(*lines)
    return 0


def compare_command(arguments: Namespace) -> int:
    from qasmgen.compiler.comparison import Row, compare
    from qasmgen.plots.comparison import Point, comparison_figure

    options, chain = options_of(arguments), _chain(arguments)
    draw = _drawing(arguments, chain.origin.paths)
    rows = compare(chain, options)
    points = [Point(r.method, r.qubits, r.gates, r.phase_gap) for r in rows if isinstance(r, Row)]
    draw(lambda: comparison_figure(f"{chain.origin.name}: one walk step", points))
    if arguments.json:
        methods = [{"fits": isinstance(row, Row)} | asdict(row) for row in rows]
        show_json({"reading": describe(chain), "methods": methods})
    else:
        show(*reports.comparison(f"{chain.origin.name}: {describe(chain)}", rows))
    return 0


def run_command(arguments: Namespace) -> int:
    from qasmgen.execution.running import run_text
    from qasmgen.plots.samples import samples_figure

    if arguments.top < 1:
        raise QasmgenError(f"--top is {arguments.top}", hint="give a whole number of at least 1")
    path = Path(arguments.file)
    draw = _drawing(arguments, [str(path), str(arguments.manifest or files.manifest_beside(path))])
    with progress.task("Running"):
        text, manifest = api.read_program(path, arguments.manifest)
        run = run_text(text, manifest, path=str(path), shots=arguments.shots, seed=arguments.seed)
        draw(lambda: samples_figure(run))
    if arguments.json:
        show_json(run.to_dict())
    else:
        show(*table(*run.rows(arguments.top)), "", *run.lines())
    return 0


BY_NAME: dict[str, Callable[[Namespace], int]] = {
    "compile": compile_command,
    "verify": verify_command,
    "analyze": analyze_command,
    "compare": compare_command,
    "run": run_command,
}


def _chain(arguments: Namespace) -> Chain:
    with progress.task("Reading"):
        return load(arguments.input, **load_settings(arguments))


def _status(report: Report) -> int:
    return 0 if report.ok else 1


def _drawing(
    arguments: Namespace, inputs: Iterable[str]
) -> Callable[[Callable[[], "Figure"]], None]:
    """Refuses a picture that cannot be written before the long work, and writes it afterwards."""
    if arguments.plot is None:
        return lambda _figure: None
    from qasmgen.plots.style import check_suffix, render

    path = Path(arguments.plot)
    check_suffix(path.suffix)
    files.check_writable(path, inputs)
    return lambda figure: files.write_files({path: [render(figure(), path.suffix)]})
