"""The commands and their options. Values are checked by the layers that use them."""

import argparse
import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NoReturn

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import CHOICES, ESTIMATE, IMPORTERS, Options
from qasmgen.base.version import __version__
from qasmgen.construct.passes.pipeline import PASS_NAMES
from qasmgen.driver.estimation.hardware import HARDWARE
from qasmgen.inputs.formats.settings import FORMAT_NAMES, NORMALIZATIONS, SCANS
from qasmgen.model.acceptance import NAMED_RULES


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise QasmgenError(message, hint=f"see `{self.prog} --help`")


class _Define(argparse.Action):
    """Gathers each -D into one mapping."""

    def __call__(self, _parser: Any, arguments: Any, pair: Any, _flag: Any = None) -> None:
        arguments.define = (arguments.define or {}) | dict([pair])


def parse(words: Sequence[str]) -> argparse.Namespace:
    about = "Compiles Markov chains to OpenQASM 3 quantum walks, and verifies what it wrote."
    parser = _Parser(prog="qasmgen", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"qasmgen {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, declare, purpose in (
        ("compile", _compile, "write a circuit and its manifest"),
        ("verify", _verify, "simulate a circuit's text and compare it with its chain"),
        ("analyze", _analyze, "classical facts: gaps, ground states, partition function"),
        ("compare", _compare, "every method that fits, side by side"),
        ("run", _run, "simulate a program that measures, and show what it samples"),
        ("estimate", _estimate, "what a program would cost, beside a classical chain"),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        declare(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
    return parser.parse_args(_with_negatives_attached(words))


def given(arguments: argparse.Namespace, function: Callable[..., Any]) -> dict[str, Any]:
    """The options on the command line that are keywords of `function`."""
    keywords = inspect.signature(function).parameters.values()
    names = (keyword.name for keyword in keywords if keyword.kind is keyword.KEYWORD_ONLY)
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def _program(parser: argparse.ArgumentParser) -> None:
    _input(parser)
    add = parser.add_argument_group("what to build").add_argument
    add("--method", choices=CHOICES["method"], help="the block encoding (default: auto)")
    add("--emit", choices=CHOICES["emit"], help="the program (default: block)")
    add("--steps", type=int, metavar="T", help="walk: repeats of the step (default: 1)")
    add("--bits", type=int, metavar="B", help="phase: the size of the clock")
    add("--error", type=float, metavar="EPS", help="reflect, anneal, search (default: 0.05)")
    add("--below", metavar="E", help="search: the highest energy to accept")
    add("--gap", type=_or_estimate(float), help="a lower bound on the chain's gap, taken on trust")
    add(
        "--schedule",
        type=_or_estimate(_schedule),
        metavar="N|B1,B2,…",
        help="N even stages, or their betas",
    )
    add(
        "--overlap",
        type=_or_estimate(float),
        metavar="P",
        help="search: a lower bound on the Gibbs probability",
    )
    add("--marked", metavar="A,B", help="search on a matrix: the labels of the states sought")
    add("--controlled", action="store_true", help="block, walk: act only where clock[0] is 1")
    add("--optimize", choices=CHOICES["optimize"], help="what to save (default: qubits)")
    _size(parser)
    _monte_carlo(parser, 10)
    add = parser.add_argument_group("the text").add_argument
    add("--target", choices=CHOICES["target"], help="the dialect (default: generic)")
    add("--layout", choices=CHOICES["layout"], help="default: flat unless a walk step repeats")


def _estimate(parser: argparse.ArgumentParser) -> None:
    _program(parser)
    purpose = "the machine's speed and error rate (default: fast-1e-3)"
    parser.add_argument("--hardware", choices=tuple(HARDWARE), help=purpose)
    _plot(parser, "where the cost goes")


def _compile(parser: argparse.ArgumentParser) -> None:
    _program(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="default: out/STEM.qasm; - is standard output")
    add("--verify", action="store_true", help="verify what was written")
    add("--dump-after", choices=PASS_NAMES, metavar="PASS", help="print the IR after: %(choices)s")


def _verify(parser: argparse.ArgumentParser) -> None:
    _circuit(parser)
    add = parser.add_argument
    add("--importer", choices=IMPORTERS, help="read with another's parser")
    add("--seconds", type=float, metavar="S", help="for a proof or samples (default: 30)")
    add("--prove", action="store_true", help="accept only a proof for every input")


def _analyze(parser: argparse.ArgumentParser) -> None:
    _input(parser)
    parser.add_argument(
        "--state", metavar="BITS", help="only this state's energy; variable 0 first"
    )
    _monte_carlo(parser, 10)
    _plot(parser, "eigenphases and gaps")


def _compare(parser: argparse.ArgumentParser) -> None:
    _input(parser)
    _size(parser)
    _monte_carlo(parser, 0)
    _plot(parser, "qubits against gates")


def _run(parser: argparse.ArgumentParser) -> None:
    _circuit(parser)
    add = parser.add_argument
    add("--shots", type=int, metavar="N", help="also draw so many samples")
    add("--top", type=int, metavar="N", help="states to list (default: 10)")
    _plot(parser, "the samples against the Gibbs distribution")


def _input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", help="a problem file; - is standard input")
    add = parser.add_argument_group("the chain").add_argument
    add("--beta", type=float, metavar="B", help="the inverse temperature (default: 1)")
    add("--accept", choices=tuple(NAMED_RULES), help="the acceptance rule (default: metropolis)")
    add("--scan", choices=SCANS, help="the order of a heat-bath chain (default: random)")
    add("--lazy", action="store_true", help="the chain (I + P) / 2")
    add("--proposal", metavar="FILE|quantum", help="a symmetric stochastic or unitary matrix")
    add("--strength", type=float, metavar="H", help="quantum: the transverse field (default: 1)")
    add("--time", type=float, metavar="T", help="quantum: the evolution time (default: 1)")
    add("--trotter-steps", type=int, metavar="N", help="quantum: Trotter steps (default: 2)")
    add = parser.add_argument_group("how to read INPUT").add_argument
    add("--format", choices=FORMAT_NAMES, metavar="NAME", help="one of: %(choices)s")
    add("--colors", type=int, metavar="Q", help="the colours of a colouring instance")
    add("--instance", type=int, metavar="I", help="which problem of an OR-Library file, from 1")
    add("--negate", action="store_true", help="use minus the file's energy")
    add("--normalize", choices=NORMALIZATIONS, help="divide a table of counts by these sums")
    add("--reversibilize", action="store_true", help="average a matrix with its time reversal")
    add("-D", dest="define", action=_Define, type=_param, metavar="NAME=VALUE", help="set a param")


def _size(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("size and precision").add_argument
    add("--max-qubits", type=int, metavar="N", help="the cheapest circuit of at most N qubits")
    add("--max-gates", type=int, metavar="N", help=f"the most to write ({Options.max_gates:,})")
    add("--basis", choices=CHOICES["basis"], help="the gate set (default: toffoli)")
    add("--uncompute", choices=CHOICES["uncompute"], help="how an AND is undone (default: gates)")
    add("--precision", type=float, metavar="EPS", help="how far rounding may move Q (1e-9)")


def _monte_carlo(parser: argparse.ArgumentParser, seconds: int) -> None:
    add = parser.add_argument_group("Monte Carlo, where the states cannot be listed").add_argument
    add("--seconds", type=float, metavar="S", help=f"its allowance of work (default: {seconds})")
    add("--seed", type=int, metavar="S", help="of its random numbers (default: 0)")


def _circuit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE.qasm")
    add("--manifest", metavar="M", help="the manifest of the circuit that FILE was rewritten from")
    add("--seed", type=int, metavar="S", help="of the samples (default: 0)")


def _plot(parser: argparse.ArgumentParser, subject: str) -> None:
    parser.add_argument("--plot", metavar="FILE", help=f"draw {subject}, as .png or .svg")


def _or_estimate(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    @wraps(parse, assigned=["__name__"], updated=[])
    def either(word: str) -> Any:
        return word if word == ESTIMATE else parse(word)

    return either


def _schedule(word: str) -> int | tuple[float, ...]:
    try:
        return int(word) if word.isdecimal() else tuple(map(float, word.rstrip(",").split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{word!r} is not a count or a list of betas") from None


def _param(word: str) -> tuple[str, str]:
    name, equals, value = word.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{word!r} is not NAME=VALUE")
    return name.strip(), value


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse takes -1e3 for an option, unless it follows an equals sign."""
    joined: list[str] = []
    for word in words:
        follows_option = bool(joined) and joined[-1].startswith("--") and joined[-1][-1].isalpha()
        if follows_option and word.startswith("-") and _is_number(word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _is_number(word: str) -> bool:
    try:
        float(word.partition("/")[0])
    except ValueError:
        return False
    return True
