"""The commands. Each hands its options to the public function of the same name, and prints."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import qasmgen
from qasmgen.api.bars import working
from qasmgen.base import files
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.cli.arguments import given
from qasmgen.cli.terminal import note, show, show_json
from qasmgen.model.chain import Chain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from qasmgen.ir.nodes import Circuit
    from qasmgen.judge.check.report import Report


class _Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...
    def lines(self) -> list[str]: ...


class _Picture(_Result, Protocol):
    def plot(self) -> "Figure": ...


def compile_command(arguments: Namespace) -> int:
    from qasmgen.driver.compiler.compilation import compile_chain
    from qasmgen.ir.printing import format_circuit

    options, to_stdout = given(arguments, qasmgen.compile), arguments.output == "-"
    Options(**options)  # A bad option is refused before a long file is read.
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

    def observe(name: str, circuit: "Circuit") -> None:
        if name == arguments.dump_after:
            dump.extend(format_circuit(circuit).splitlines())

    if arguments.dump_after:
        program = qasmgen.Program(compile_chain(chain, Options(**options), observe))
    else:
        program = qasmgen.compile(chain, progress=True, **options)
    if to_stdout:
        sys.stdout.buffer.writelines(program._compiled.chunks())
    else:
        with working("Writing", True):
            program.write(path)
    say(*dump)
    if arguments.json:
        show_json(program.to_dict())
    else:
        written = f"{path} and its manifest" if has_manifest else path
        say(*program.lines(), f"wrote   {'standard output' if to_stdout else written}")
    if not arguments.verify:
        return 0
    sys.stdout.flush()
    report = qasmgen.verify(path if has_manifest else program, progress=True)
    say(*report.lines())
    return _status(report, must_prove=False)


def verify_command(arguments: Namespace) -> int:
    report = qasmgen.verify(arguments.file, progress=True, **given(arguments, qasmgen.verify))
    _print(arguments, report)
    return _status(report, arguments.prove)


def analyze_command(arguments: Namespace) -> int:
    if arguments.state is None:
        return _study(qasmgen.analyze, arguments)
    if arguments.plot:
        raise QasmgenError("--plot has no meaning with --state", hint="leave one of them out")
    _print(arguments, qasmgen.analyze(_chain(arguments), state=arguments.state))
    return 0


def run_command(arguments: Namespace) -> int:
    return _present(qasmgen.run, [arguments.file], arguments, _circuit_files(arguments))


def decode_command(arguments: Namespace) -> int:
    inputs = [*_circuit_files(arguments), arguments.counts]
    return _present(qasmgen.decode, [arguments.file, arguments.counts], arguments, inputs)


BY_NAME: dict[str, Callable[[Namespace], int]] = {
    "compile": compile_command,
    "verify": verify_command,
    "analyze": analyze_command,
    "compare": lambda arguments: _study(qasmgen.compare, arguments),
    "run": run_command,
    "decode": decode_command,
    "estimate": lambda arguments: _study(qasmgen.estimate, arguments),
}


def _status(report: "Report", must_prove: bool) -> int:
    """Gives 1 for a wrong circuit or a missing proof that was demanded, and 2 for no verdict."""
    return 0 if report.ok else 1 if report.verdict == "failed" or must_prove else 2


def _circuit_files(arguments: Namespace) -> list[str]:
    return [arguments.file, str(arguments.manifest or files.manifest_beside(Path(arguments.file)))]


def _chain(arguments: Namespace) -> Chain:
    with working("Reading", True):
        return qasmgen.load(arguments.input, **given(arguments, qasmgen.load))


def _study(function: Callable[..., Any], arguments: Namespace) -> int:
    chain = _chain(arguments)
    return _present(function, [chain], arguments, chain.origin.paths)


def _present(
    function: Callable[..., _Picture],
    subjects: list[Any],
    arguments: Namespace,
    inputs: Iterable[str],
) -> int:
    """Runs and prints a command. A picture that cannot be written is refused before the work."""
    if path := arguments.plot is not None and Path(arguments.plot):
        from qasmgen.api.plots.style import check_suffix, render

        check_suffix(path.suffix)
        files.check_writable(path, inputs)
    result = function(*subjects, progress=True, **given(arguments, function))
    if path:
        with working("Drawing", True):
            files.write_files({path: [render(result.plot(), path.suffix)]})
    _print(arguments, result)
    return 0


def _print(arguments: Namespace, result: _Result) -> None:
    if arguments.json:
        show_json(result.to_dict())
    else:
        show(*result.lines())
