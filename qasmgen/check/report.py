"""What a verification found, and exactly what it covered."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

Status: TypeAlias = Literal["passed", "failed", "skipped", "inconclusive"]
"""A check that could not be made is `inconclusive` if a pass would mean nothing without it."""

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
    """How many inputs were simulated and found right."""
    exhaustive: bool = False
    """Whether the check holds for every input, and not just for samples."""
    deviation: float = 0.0
    """The largest difference seen."""
    tolerance: float = 0.0

    def line(self) -> str:
        return f"{self.check}: {_LABELS[self.status]}: {self.detail}"


@dataclass(frozen=True)
class Report:
    findings: tuple[Finding, ...]
    global_phase: float | None = None
    """In radians, if another tool's text is right but for this phase."""

    @property
    def verdict(self) -> Literal["passed", "failed", "inconclusive"]:
        statuses = {finding.status for finding in self.findings}
        if "failed" in statuses:
            return "failed"
        return "passed" if statuses - {"skipped"} == {"passed"} else "inconclusive"

    @property
    def ok(self) -> bool:
        return self.verdict == "passed"

    def __bool__(self) -> bool:
        return self.ok

    def __getitem__(self, check: str) -> Finding:
        return {finding.check: finding for finding in self.findings}[check]

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        """One line for each check, then the verdict."""
        return [*(finding.line() for finding in self.findings), self._conclusion()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "verdict": self.verdict,
            "global_phase": self.global_phase,
            "checks": [asdict(finding) for finding in self.findings],
        }

    def _conclusion(self) -> str:
        if self.verdict == "failed":
            return "verification FAILED"
        if self.verdict == "inconclusive":
            return "NOT verified: nothing was found wrong, but too little could be checked"
        conclusion = "verified"
        if self.global_phase is not None:
            conclusion += f" up to a global phase of {self.global_phase:.9g} rad"
        skipped = [finding.check for finding in self.findings if finding.status == "skipped"]
        return f"{conclusion}; not checked: {', '.join(skipped)}" if skipped else conclusion
