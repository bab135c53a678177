"""Runs every `sh` and `python` block of the manual, page by page, and follows its links."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from qasmgen.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# tests/vendors runs that page, and also checks what each vendor's simulator gives.
RUN_HERE = [page for page in PAGES if page.name != "vendors.md"]


def run_shell(block):
    for line in block.replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True) or [None]
        if program == "qasmgen":
            assert main(words) == 0, line
        elif program == "python" and words[0].startswith("examples/"):
            exec(Path(words[0]).read_text(encoding="utf-8"), {"__name__": "__main__"})
        elif program == "python3":
            # These set up an environment, which is how CI comes to run this very test.
            assert words[0] == "dev.py"
            assert f'"{words[1]}": (' in (ROOT / "dev.py").read_text()
        else:
            assert program in (None, "pip"), line


@pytest.mark.slow
@pytest.mark.parametrize("page", RUN_HERE, ids=lambda page: page.name)
def test_the_commands_of_a_page_work(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "sh":
            run_shell(block)
        elif language == "python":
            for extra in re.findall(r"qiskit_aer|qiskit_ibm_runtime", block):
                pytest.importorskip(extra)
            exec(block, names)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
