"""The entry point. It imports nothing until it can report Ctrl-C in one line."""

import sys

INTERRUPTED = 130


def main(words: list[str] | tuple[str, ...] | None = None) -> int:
    """Runs the command in `words`, or on the command line, and gives its exit status."""
    try:
        from qasmgen.cli.status import status_of

        return status_of(words)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
