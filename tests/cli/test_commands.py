"""The commands, as a user's script sees them."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import qasmgen
from qasmgen.cli.main import main
from qasmgen.construct.passes.pipeline import PASS_NAMES

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMAND = [sys.executable, "-m", "qasmgen"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("small.cnf", "graph.txt", "cycle.chain", "ring.chain"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parent))
    return tmp_path


@pytest.fixture
def call(capsys):
    def run(line, *more, status=0):
        found = main([*line.split(), *more])
        printed = capsys.readouterr()
        assert found == status, printed
        return printed

    return run


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_compile_writes_both_files_and_the_same_bytes_again(call, folder):
    summary = call("compile small.cnf --beta 0.7").out
    first = contents(folder / "out")
    assert {path.name for path in first} == {"small.qasm", "small.qasm.json"}
    for words in ("5 variables, 9 clauses", "hadamard", "Szegedy", "depth", "--method coin"):
        assert words in summary
    call("compile --beta 0.7", str(folder / "small.cnf"))
    assert contents(folder / "out") == first
    assert "quadratic" not in call("compile small.cnf --method coin").out


def test_json_is_the_manifest_less_its_model(call):
    printed = json.loads(call("compile graph.txt --emit walk --steps 3 --json --verify").out)
    stored = json.loads(Path("out/graph.qasm.json").read_text())
    assert stored.pop("model")
    assert printed == stored
    assert (printed["format"], printed["method"], printed["emit"]) == (1, "hadamard", "walk")
    assert "gate step" in Path("out/graph.qasm").read_text()


def test_the_manifest_counts_the_statements(call):
    counts = json.loads(call("compile graph.txt --emit walk --steps 2 --layout flat --json").out)
    lines = Path("out/graph.qasm").read_text().splitlines()
    names = [line.split()[0].partition("(")[0] for line in lines if line.endswith("];")]
    assert counts["gates"] == {name: names.count(name) for name in names}


def test_standard_streams(call, folder, monkeypatch):
    before = contents(folder)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("small.cnf").read_bytes())))
    printed = call("compile - -o - --verify")
    assert printed.out.startswith("OPENQASM 3.0;")
    assert printed.out.endswith("];\n")
    assert "verified" in printed.err
    assert contents(folder) == before


def test_a_device_is_written_to_and_not_replaced(call, folder):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    call("compile small.cnf -o pipe")
    assert os.read(reader, 8) == b"OPENQASM"
    os.close(reader)
    assert Path("pipe").is_fifo()
    assert not Path("pipe.json").exists()


def test_verify_fails_with_status_1_and_names_the_entry(call):
    call("compile small.cnf --method coin -o a.qasm")
    assert json.loads(call("verify a.qasm --json").out)["ok"]
    Path("a.qasm").write_text(Path("a.qasm").read_text() + "x sys[0];\n")
    assert "expected" in call("verify a.qasm", status=1).out


@pytest.mark.slow
@pytest.mark.parametrize("name", PASS_NAMES)
def test_the_ir_can_be_printed_after_each_pass(call, name):
    dump = call(f"compile graph.txt --method coin --dump-after {name}").out
    assert dump.startswith("circuit sys[")
    assert ("work[" in dump.splitlines()[0]) == (
        PASS_NAMES.index(name) >= PASS_NAMES.index("reuse")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required"),
        ("compile missing.cnf", "missing.cnf: the file cannot be read"),
        ("compile small.cnf --beta -1e-3", "a finite number"),
        ("compile small.cnf --beta nan", "a finite number"),
        ("compile small.cnf --method best", "give one of auto"),
        ("compile small.cnf --steps 2", "no meaning for --emit block"),
        ("compile small.cnf -o small.cnf", "it is an input"),
        ("compile small.cnf -o link.qasm", "it is an input"),
        ("compile small.cnf -o out", "it is a folder"),
        ("compile small.cnf -o taken.qasm", "taken.qasm.json: cannot write"),
        ("compile small.cnf -o nowhere/a.qasm", "its folder does not exist"),
        ("compile small.cnf --max-qubits 6", "needs at least 13 qubits"),
        ("compile small.cnf --max-gates 100", "--max-gates"),
        ("compile small.cnf --emit walk --steps 1000000000 --layout flat", "--layout nested"),
        ("compile small.cnf --method hadamard --emit anneal", "needs scale 1"),
        ("compile small.cnf --emit anneal --schedule 1,x", "list of betas"),
        ("compile ring.chain -D n", "NAME=VALUE"),
        ("verify small.cnf", "small.cnf.json: cannot read"),
        ("verify out/small.qasm --seconds 0", "--seconds"),
        ("run out/small.qasm", "measures nothing"),
        ("decode out/small.qasm small.cnf", "measures nothing"),
        ("analyze small.cnf --state 12", "holds '2'"),
        ("compare small.cnf --plot a.txt", ".png"),
    ],
)
def test_a_refusal_has_status_2_and_changes_no_file(call, folder, line, cause):
    call("compile small.cnf")
    Path("link.qasm").symlink_to("small.cnf")
    Path("taken.qasm.json").mkdir()
    before = contents(folder)
    printed = call(line, status=2)
    assert cause in printed.err
    assert "hint: " in printed.err
    assert printed.out == ""
    assert contents(folder) == before


def test_a_refusal_under_json_is_one_object(call):
    Path("bad.cnf").write_text("p cnf 2 1\n1 3 0\n")
    refusal = json.loads(call("compile bad.cnf --json", status=2).out)["refusal"]
    assert (refusal["path"], refusal["line"]) == ("bad.cnf", 2)


def test_a_warning_goes_to_standard_error(call):
    Path("odd.cnf").write_text("p cnf 2 1\n1 0\n2 0\n")
    printed = call("compile odd.cnf --json")
    assert printed.err.startswith("warning: ")
    assert json.loads(printed.out)["variables"] == [1, 2]


def test_a_file_name_stays_text(call):
    name = "a\nx sys[0];*é\x1b[31m.cnf"
    shutil.copy("small.cnf", name)
    assert "\x1b" not in call("compile -o odd.qasm --verify", name).out
    call("compile small.cnf")

    def statements(path):
        return [line for line in Path(path).read_text("ascii").splitlines() if line[:2] != "//"]

    assert statements("odd.qasm") == statements("out/small.qasm")


@pytest.mark.slow
def test_analyze(call):
    facts = json.loads(call("analyze small.cnf --json").out)
    assert (facts["states"], facts["ground_energy"], facts["ground_states"]) == (32, 0, 3)
    gaps = facts["phase_gaps"]
    assert (
        gaps["hadamard"]
        < facts["one_sided_gap"]
        < (2 * facts["one_sided_gap"]) ** 0.5
        < gaps["coin"]
    )
    assert "01100" in call("analyze small.cnf --plot a.svg").out
    assert "<svg" in Path("a.svg").read_text()
    assert json.loads(call("analyze small.cnf --state 01100 --json").out)["energy"] == 0


@pytest.mark.slow
def test_each_row_of_compare_is_what_compile_gives(call):
    rows = json.loads(call("compare graph.txt --json --plot a.png").out)["methods"]
    assert len({row["qubits"] for row in rows if row["method"] == "coin"}) > 1
    for row in rows:
        line = f"compile graph.txt --emit walk --method {row['method']} {row['option']} --json"
        manifest = json.loads(call(line).out)
        assert sum(manifest["qubits"].values()) == row["qubits"]
        assert sum(manifest["gates"].values()) == row["gates"]
    assert Path("a.png").read_bytes()[1:4] == b"PNG"


@pytest.mark.slow
def test_compare_says_why_a_method_does_not_fit(call):
    assert "spectral takes at most 256 states" in call("compare ring.chain -D n=30").out


@pytest.mark.slow
def test_a_negative_fraction_is_a_value(call):
    call("compile graph.txt --emit search --below -9/2")


@pytest.mark.slow
def test_run(call):
    call("compile small.cnf --emit search --below 0")
    found = json.loads(call("run out/small.qasm --json --shots 50 --plot a.png").out)
    assert found["success"] > 1 / 3
    assert found["distribution"].keys() == {"01100", "10110", "01001"}
    assert "Gibbs" in call("run out/small.qasm --top 1").out


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_an_interrupt_leaves_the_earlier_output(call, folder, how):
    call("compile small.cnf")
    before = contents(folder)
    words = "compile small.cnf --emit walk --steps 200000 --layout flat"
    # A suite that a shell runs in the background hands down an ignored SIGINT.
    with subprocess.Popen(
        [*COMMAND, *words.split()],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(how, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(folder.glob("out/.*.part")):
            time.sleep(0.001)
        process.send_signal(how)
        assert process.stderr.read() == b"interrupted\n"
    assert process.returncode == 130
    assert contents(folder) == before


@pytest.mark.slow
def test_small_jobs_import_no_heavy_library():
    lines = (
        "compile small.cnf",
        "compile small.cnf --emit sample --layout nested",
        "run out/small.qasm",
    )
    script = f"""
import sys
from qasmgen.cli.main import main
assert not any(main(line.split()) for line in {lines})
print(*sys.modules)
"""
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"scipy", "numba", "lark", "rich", "matplotlib", "qiskit", "dimod"}


@pytest.mark.slow
def test_a_narrow_encoding_gets_plain_stand_ins():
    words = [*COMMAND, "analyze", "graph.txt"]
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"E = -cut" in subprocess.check_output(words, env=narrow)


def test_decode(call):
    call("compile small.cnf --emit sample")
    Path("counts.json").write_text('{"00110": 3, "10010": 1}')
    line = "decode out/small.qasm counts.json"
    assert "--order qiskit" in call(line, status=2).err
    found = json.loads(call(f"{line} --order qiskit --json").out)
    assert (found["shots"], found["success"], found["counts"]) == (4, 1, {"01100": 3, "01001": 1})
    first = {"values": {"1": 0, "2": 1, "3": 1, "4": 0, "5": 0}, "energy": 0, "count": 3}
    assert first.items() <= found["samples"][0].items()
    assert found == qasmgen.decode("out/small.qasm", "counts.json", order="qiskit").to_dict()
    for text, cause in (("{", "counts.json:1: this is not JSON"), ('{"0": 1, "0": 2}', "twice")):
        Path("counts.json").write_text(text)
        assert cause in call(line, status=2).err


class Panic(BaseException):
    """Like the exception of a library that is written in Rust."""


@pytest.mark.parametrize("failure", [ZeroDivisionError, RecursionError, Panic])
def test_an_internal_error_is_no_verdict(call, monkeypatch, failure):
    def fail(*_arguments, **_keywords):
        raise failure("broken")

    call("compile small.cnf")
    monkeypatch.setattr("qasmgen.judge.check.verification.verify_text", fail)
    printed = call("verify out/small.qasm --json", status=2)
    assert f"{failure.__name__}: broken" in json.loads(printed.out)["refusal"]["cause"]
    assert "Traceback" not in printed.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('include "stdgates.inc";', "", "includes no file"), ("3.0;", "2.0;", "declares OpenQASM 2")],
)
def test_a_text_that_no_importer_would_load_is_refused(call, old, new, cause):
    call("compile small.cnf -o a.qasm")
    Path("a.qasm").write_text(Path("a.qasm").read_text().replace(old, new, 1))
    assert cause in call("verify a.qasm", status=2).err


@pytest.mark.parametrize("module", ["qasmgen.cli.status", "numpy"])
def test_an_interrupt_during_the_imports_takes_one_line(module):
    """An extension module that is interrupted while it loads raises `ImportError`."""
    script = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(name, *_):
        try:
            name == {module!r} and signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as interrupt:
            raise ImportError if name == "numpy" else interrupt
sys.meta_path.insert(0, Finder)
runpy.run_module("qasmgen")
"""
    done = subprocess.run([sys.executable, "-c", script, "run", "a.qasm"], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"interrupted\n")


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert qasmgen.__version__ in capsys.readouterr().out
