"""Ways to spoil a program's text or its manifest, and to verify the result."""

import copy
import re
from dataclasses import replace

import qasmgen
from qasmgen.judge.check.verification import verify_text
from tests.programs.models import manifest_of


def verify(program, text=None, manifest=None, **options):
    return verify_text(
        text or program.qasm, manifest or manifest_of(program), **{"seconds": 1} | options
    )


def edited(text, part, edit):
    """With the first line that `edit` changes, in the definition of `part` or after them all."""
    lines = text.split("\n")
    starts = (
        i for i, line in enumerate(lines) if line.startswith(f"gate {part} " if part else "qubit")
    )
    for number in range(next(starts) + 1, len(lines)):
        assert lines[number] != "}"
        if (changed := edit(lines[number])) != lines[number]:
            return "\n".join([*lines[:number], changed, *lines[number + 1 :]])
    raise AssertionError("no line was changed")


def drop(word):
    return lambda line: "" if re.match(rf"\s*{word}\b", line) else line


def turn(line):
    return re.sub(r"\((.*)\)", r"(\1 + 0.001)", line)


def swap(word):
    return lambda line: re.sub(rf"^(\s*{word}\S*) (\S+), (.* )?(\S+);", r"\1 \4, \3\2;", line)


def moved(old, new):
    return lambda line: re.sub(old, new, line)


def opening(gates):
    """Puts these gates before the first line."""
    return lambda line: f"{gates}\n{line}"


def before_reading(text, gates):
    """With these gates just before `out` is written, or else at the end."""
    start = text.find("\nout[") if "\nout[" in text else len(text)
    return f"{text[:start]}\n{gates}{text[start:]}"


def with_step(program, number, **changes):
    """The manifest, with each field of one stored step passed through its function."""
    manifest = manifest_of(program)
    record = copy.deepcopy(manifest.algorithm)
    for key, change in changes.items():
        record["program"][number][key] = change(record["program"][number].get(key))
    return replace(manifest, algorithm=record)


def ring(size, extra="", **settings):
    bonds = f"-sum(s[i] * s[(i + 1) % {size}] for i in range({size}))"
    text = f"spins s[{size}]\nenergy {bonds} + 0.3 * s[0] {extra}"
    return qasmgen.loads(text, **{"beta": 0.5} | settings)
