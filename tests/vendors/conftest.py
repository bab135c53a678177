"""Runs the very lines of docs/vendors.md, in a folder of their own."""

import json
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from qasmgen.cli.main import main

PAGE = (Path(__file__).parents[2] / "docs" / "vendors.md").read_text(encoding="utf-8")
SECTIONS = dict(part.split("\n", 1) for part in re.split(r"^##+ ", PAGE, flags=re.M)[1:])


@dataclass(frozen=True)
class Vendor:
    section: str
    package: str
    target: str = "generic"
    layouts: tuple[str, ...] = ("flat", "nested")
    file: str | None = None
    """The name that the section's lines read, if it is not the target's."""
    edit: tuple[str, str] = ("", "")
    """A replacement in those lines, for a variant that the page does not spell out."""


_UNROLLED = """import openqasm3, pyqasm
module = pyqasm.loads(openqasm3.parse(Path("out/generic.qasm").read_text()))
module.unroll()
circuit = qasm3.loads(pyqasm.dumps(module))"""
_LOAD = 'circuit = qasm3.load("out/generic.qasm")'
_IDENTITIES = '"".join(f"i {name}[{index}];\\n" for name, index in qubits("out/braket.qasm"))'


VENDORS = {
    "qiskit": Vendor("Qiskit", "qiskit_qasm3_import"),
    "qiskit-fast": Vendor(
        "Qiskit", "qiskit", layouts=("flat",), edit=("load(", "load_experimental(")
    ),
    "cirq": Vendor("Cirq", "cirq"),
    "qdk": Vendor("QDK", "qdk"),
    "pyqasm": Vendor("Qiskit", "pyqasm", edit=(_LOAD, _UNROLLED)),
    "braket": Vendor("Amazon Braket", "braket", "braket"),
    "braket-service": Vendor(
        "Amazon Braket", "braket", "braket-service", ("flat",), "braket", (_IDENTITIES, '"i q;\\n"')
    ),
    "qdk-qasm2": Vendor("QDK", "qdk", "qasm2", file="generic"),
    "pennylane": Vendor("PennyLane", "pennylane", "pennylane"),
    "pytket": Vendor("pytket", "pytket", "qasm2"),
}


SAMPLING = {
    "qiskit": ("Qiskit", "Sampling in Qiskit"),
    "cirq": ("Cirq", "Sampling in Cirq"),
    "qdk": ("QDK", "Sampling in the QDK"),
    "qir": ("QDK", "Sampling through QIR"),
    "braket": ("Amazon Braket", "Sampling in Braket"),
}


class Page:
    def __init__(self):
        self.text, self.names = PAGE, {}
        Path("out").mkdir()
        self.run("The example", "python")

    def run(self, section, *languages, edit=("", "")):
        """Runs the blocks of a section, and gives the names that they leave."""
        assert edit[0] in SECTIONS[section]
        blocks = re.findall(r"^```(\w+)\n(.*?)^```", SECTIONS[section].replace(*edit), re.M | re.S)
        for language, code in blocks:
            if language in (languages or ("sh", "python")):
                {"python": self._python, "sh": self._shell}[language](code)
        return self.names

    def _python(self, code):
        exec(compile(code, "docs/vendors.md", "exec"), self.names)

    def _shell(self, code):
        for line in code.splitlines():
            command, *arguments = shlex.split(line)
            if command == "qasmgen":
                assert main(arguments) == 0
            else:
                subprocess.run(line, shell=True, check=True)

    def state(self, vendor, text, registers):
        """What the vendor's lines make of another text."""
        Path(f"out/{vendor.file or vendor.target}.qasm").write_text(text, encoding="utf-8")
        Path(f"out/{vendor.file or vendor.target}.qasm.json").write_text(
            json.dumps({"qubits": registers})
        )
        return self.run(vendor.section, "python", edit=vendor.edit).pop("state")

    def samples(self, tool):
        """Runs a section on sampling, after the imports of the section that it continues."""
        opening, section = SAMPLING[tool]
        self._python("\n".join(re.findall(r"^(?:from|import) .*", SECTIONS[opening], re.M)))
        np.random.seed(1)  # Braket's simulator takes no seed of its own.
        return self.run(section)["samples"]


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "none")
    return Page()


@pytest.fixture(params=VENDORS)
def vendor(request, page):
    pytest.importorskip(VENDORS[request.param].package)
    return VENDORS[request.param]
