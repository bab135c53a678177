"""The command line's grammar. Each command takes the declared options of its Python function."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import qasmgen
from qasmgen.base.declaring import SWITCH, Values, declared, flag
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import emits_that_take
from qasmgen.base.version import __version__

_ABOUT = "Compiles Markov chains to OpenQASM 3 quantum walks and programs, and proves them right."
_COMMANDS = {
    "compile": "write a model's circuit as OpenQASM, with a manifest beside it",
    "verify": "read a circuit's text back, and prove that it does what its manifest says",
    "analyze": "work out a model's gaps, ground states, partition function and marginals",
    "compare": "count the qubits and gates of each method that fits a model",
    "run": "simulate a program, and show what it would measure",
    "decode": "turn a device's counts into samples in the model's own terms, or an estimate",
    "estimate": "price a program on an error-corrected machine, beside the best classical method",
}
_TAKE_A_CIRCUIT = "verify", "run", "decode"
_PICTURES = {
    "analyze": "the walk's eigenphases and the gaps",
    "compare": "qubits against gates",
    "run": "the results beside the exact ones",
    "decode": "the device's results beside the exact ones",
    "estimate": "the cost of each part",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise QasmgenError(message, hint=f"see `{self.prog} --help`")


class _Store(argparse.Action):
    """Stores a value. An option that reads as a mapping, such as -D, may be repeated."""

    def __call__(self, _parser: Any, arguments: Any, value: Any, _flag: Any = None) -> None:
        if isinstance(before := getattr(arguments, self.dest), dict):
            if self.dest == "given" and any(before.get(k, v) != v for k, v in value.items()):
                raise QasmgenError("--given names one variable with two values", hint="keep one")
            value = before | value
        setattr(arguments, self.dest, value)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="qasmgen", description=_ABOUT, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"qasmgen {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    chosen = next((word for word in words if not word.startswith("-")), None)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name == chosen:  # listing a command's options imports its code
            _add_inputs(command, name)
            _add_options(command, getattr(qasmgen, name))
            _add_output(command, name)
    return parser.parse_args(_with_negatives_attached(words))


def given(arguments: argparse.Namespace, function: Callable[..., Any]) -> dict[str, Any]:
    """The options on the command line that are keywords of `function`."""
    values = {name: getattr(arguments, name) for name in declared(function)}
    return {name: value for name, value in values.items() if value is not None}


def _add_inputs(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    if name in _TAKE_A_CIRCUIT:
        add("file", metavar="FILE.qasm", help="a circuit that `qasmgen compile` wrote")
    else:
        add("input", metavar="INPUT", help="a model file, or - for standard input")
        _add_options(command, qasmgen.load)
    if name == "decode":
        add("counts", metavar="COUNTS.json", help='counts by bit string, such as {"011": 25}')


def _add_options(command: argparse.ArgumentParser, function: Callable[..., Any]) -> None:
    add = command.add_argument
    for name, (option, default) in declared(function).items():
        if option.section:
            add = command.add_argument_group(option.section).add_argument
        text, values = option.help.replace("%", "%%"), option.values
        if emits := emits_that_take(name):
            text = f"for --emit {', '.join(emits)}: {text}"
        if values is SWITCH:
            add(flag(name), action="store_true", help=text)
            continue
        if default is not None:
            text += f" (default: {default:,})" if type(default) is int else f" (default: {default})"
        metavar = option.metavar or "{" + ",".join(values.words) + "}"
        add(flag(name), dest=name, action=_Store, type=_reader(values), metavar=metavar, help=text)


def _reader(values: Values) -> Callable[[str], Any]:
    def read(word: str) -> Any:
        try:
            return values.parse(word)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{word!r} is not {values.wanted}") from None

    return read


def _add_output(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as one JSON object")
    if subject := _PICTURES.get(name):
        add("--plot", metavar="FILE", help=f"draw {subject}, in a .png or .svg file")
    if name == "compile":
        from qasmgen.construct.passes.pipeline import PASS_NAMES

        where = "where to write the circuit; - is standard output (default: out/<input stem>.qasm)"
        add("-o", "--output", metavar="FILE", help=where)
        add("--verify", action="store_true", help="verify the circuit after writing it")
        dump = "print the intermediate representation after this pass: %(choices)s"
        add("--dump-after", choices=PASS_NAMES, metavar="PASS", help=dump)


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """Joins a negative number to its option with `=`, since argparse takes -1e3 for an option."""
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
