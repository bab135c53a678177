"""What a verification found, and exactly what it covered."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

from qasmgen.base.display import Shown, Table, as_page

Status: TypeAlias = Literal["passed", "failed", "skipped", "inconclusive"]
"""A check that could not be made is `inconclusive` if a pass would mean nothing without it."""

MOST_COUNTED = 1 << 53
"""The largest count that is reported, since JSON readers may round larger integers."""

_SEVERITY = ("failed", "inconclusive", "skipped", "passed")
_LABELS = {
    "passed": "ok",
    "failed": "FAILED",
    "skipped": "not checked",
    "inconclusive": "COULD NOT CHECK",
}


@dataclass(frozen=True)
class Finding:
    """The outcome of one check."""

    check: str
    status: Status
    detail: str
    """What was covered, the mismatch, or why the check could not be made."""
    covered: int = 0
    """How many inputs were found right. A proof counts them up to `MOST_COUNTED`."""
    exhaustive: bool = False
    """Whether every input took part, if only in one random superposition."""
    deviation: float = 0.0
    """The largest difference that was seen or, for a proof, a bound on it."""
    tolerance: float = 0.0
    proved: bool = False
    """Whether the check holds for every input, with nothing left to chance."""

    def line(self) -> str:
        return f"{self.check}: {_LABELS[self.status]}: {self.detail}"


def weakest(findings: Iterable[Finding]) -> list[Finding]:
    """Keeps the weakest finding of each check, with the largest deviation of them all."""
    by_check: dict[str, list[Finding]] = {}
    for finding in findings:
        by_check.setdefault(finding.check, []).append(finding)
    return [
        replace(
            min(
                alike, key=lambda f: (_SEVERITY.index(f.status), f.proved, f.exhaustive, f.covered)
            ),
            deviation=max(finding.deviation for finding in alike),
        )
        for alike in by_check.values()
    ]


@dataclass(frozen=True)
class Report(Shown):
    """The outcome of each check, and the verdict. It is true if the circuit is verified."""

    findings: tuple[Finding, ...]
    global_phase: float | None = None
    """The phase, in radians, by which another tool's text differs from a right one."""
    notes: tuple[str, ...] = ()
    """Conventions that the reading relied on, and why there is no proof."""

    @property
    def verdict(self) -> Literal["passed", "failed", "inconclusive"]:
        statuses = {finding.status for finding in self.findings}
        if "failed" in statuses:
            return "failed"
        return "passed" if statuses - {"skipped"} == {"passed"} else "inconclusive"

    @property
    def ok(self) -> bool:
        return self.verdict == "passed"

    @property
    def proved(self) -> bool:
        """Whether every check holds for every input."""
        return self.ok and all(finding.proved for finding in self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def __getitem__(self, check: str) -> Finding:
        return {finding.check: finding for finding in self.findings}[check]

    def _sections(self) -> list[str]:
        return [*(finding.line() for finding in self.findings), *self._closing()]

    def _repr_html_(self) -> str:
        rows = [(each.check, _LABELS[each.status], each.detail) for each in self.findings]
        return as_page([Table(rows, words=3), *self._closing()])

    def _closing(self) -> list[str]:
        return [*(f"note: {note}" for note in self.notes), self._conclusion()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "verdict": self.verdict,
            "proved": self.proved,
            "global_phase": self.global_phase,
            "checks": [asdict(finding) for finding in self.findings],
            "notes": list(self.notes),
        }

    def _conclusion(self) -> str:
        if self.verdict == "failed":
            return "verification FAILED"
        if self.verdict == "inconclusive":
            return "NOT verified: nothing was found wrong, but too little could be checked"
        conclusion = "verified"
        if self.global_phase is not None:
            conclusion += f" up to a global phase of {self.global_phase:.9g} rad"
        if self.proved:
            return f"{conclusion}: proved for every input"
        skipped = [finding.check for finding in self.findings if finding.status == "skipped"]
        if "program" in skipped:
            return f"{conclusion} part by part, on samples; too large to simulate whole"
        rest = f"; not checked: {', '.join(skipped)}" if skipped else ""
        return f"{conclusion} on samples, not proved{rest}"
