"""Lists what a release offers, through its public interface alone.

`python -m tests.promises.surface` prints the list. Store it beside this file when a version is
released; `test_surface.py` then holds every later version to it.
"""

import contextlib
import inspect
import io
import re

import qasmgen
from qasmgen.cli.main import main

_FORMULA = "p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n"
_MATRIX = [[0.5, 0.5, 0], [0.25, 0.5, 0.25], [0, 0.5, 0.5]]


def _help(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return text.getvalue()


def _commands():
    for command in re.findall(r"^    ([a-z]+) ", _help(), re.MULTILINE):
        flags = re.findall(
            r"^  (?:-\w.*?, )?(-[\w-]+)(?: \{(.*?)\})?", _help(command), re.MULTILINE
        )
        for flag, choices in flags:
            yield f"qasmgen {command} {flag}"
            yield from (f"qasmgen {command} {flag} {word}" for word in choices.split(",") if word)


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}: argument {place} is {each.name}"
        yield f"{name}({each.name})"


def _keys(name, entries):
    """Mappings that are keyed by state, gate or part hold data, so their keys are not listed."""
    nested = ("algorithm", "classical", "estimates", "options", "physical", "checks", "methods")
    for key, value in entries.items():
        yield f"{name}[{key}]"
        first = value[0] if isinstance(value, list) and value else value
        if key in nested and isinstance(first, dict):
            yield from _keys(f"{name}[{key}]", first)


def _objects():
    chain, matrix = qasmgen.loads(_FORMULA), qasmgen.load(_MATRIX)
    anneal = qasmgen.compile(chain, emit="anneal", method="coin")
    marked = qasmgen.compile(matrix, emit="search", marked=[2])
    return {
        "chain": chain,
        "matrix chain": matrix,
        "block encoding": qasmgen.encode([[1, 0], [0, 1]]),
        "block": qasmgen.compile(chain),
        "anneal": anneal,
        "search": qasmgen.compile(chain, emit="search", below=0, method="coin"),
        "reflect": qasmgen.compile(chain, emit="reflect", method="coin"),
        "report": qasmgen.verify(qasmgen.compile(chain)),
        "samples": qasmgen.run(anneal, shots=10),
        "samples of a matrix": qasmgen.run(marked),
        "analysis": qasmgen.analyze(chain),
        "analysis of a matrix": qasmgen.analyze(matrix),
        "state": qasmgen.analyze(chain, state="01"),
        "comparison": qasmgen.compare(chain),
        "estimate": qasmgen.estimate(chain, emit="anneal", method="coin"),
    }


_DOCUMENTED = {
    "chain": "variables transition_matrix discriminant gibbs_distribution",
    "matrix chain": "variables transition_matrix discriminant gibbs_distribution",
    "block encoding": """qubits ancillas scale size error is_reflection tensor adjoint hadamard
        compressed_hadamard hermitian walk""",
}


def _attributes(name, thing):
    """A chain and a block encoding also have attributes that the manual does not offer."""
    offered = _DOCUMENTED.get(name, "").split() or dir(thing)
    for attribute in offered:
        if not attribute.startswith("_") and attribute != "of" and hasattr(thing, attribute):
            yield f"{name}.{attribute}"
            if inspect.ismethod(method := getattr(thing, attribute)):
                yield from _parameters(f"{name}.{attribute}", method)
    if hasattr(thing, "to_dict"):
        yield from _keys(name, thing.to_dict())


def surface():
    found = [*_commands(), *(f"qasmgen.{name}" for name in qasmgen.__all__)]
    for name in qasmgen.__all__:
        if inspect.isfunction(function := getattr(qasmgen, name)):
            found += _parameters(f"qasmgen.{name}", function)
    for name, thing in _objects().items():
        found += _attributes(name, thing)
    return sorted(set(found))


if __name__ == "__main__":
    print(*surface(), sep="\n")
