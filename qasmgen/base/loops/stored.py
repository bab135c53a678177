"""Runs a loop over gates as plain Python while that is quick, and then as machine code.

Numba compiles the loop, once. Importing Numba takes longer than the loop needs for millions of
gates, so the machine code is kept on disk, and later runs load it with llvmlite alone.
"""

import ctypes
import hashlib
import os
import platform
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from qasmgen.base import progress

_WORTH_LOADING = 60_000
_WORTH_COMPILING = 2_000_000
"""Both thresholds count the rows that the loop has been asked to visit so far."""
_HEAD_START = 20
"""Most of the first loop's wait is Numba's start-up, so a later one is compiled so much sooner."""
_DIGEST_BYTES = 32
_LOADING = threading.Lock()
_STORAGE_FAULTS = OSError, RuntimeError, AttributeError, TypeError, NameError
"""Storing only saves time, so an llvmlite with another interface leaves the loop to Numba."""


class Loop:
    """Wraps `function(count, *arrays)`, which goes through `count` rows and returns a number.

    The arrays are flat and contiguous, with the same types at every call. The function may only
    index them and do arithmetic, and may read no name from another module. Machine code checks no
    bounds, so the function must return −1 at a gate whose qubit it has no room for.
    """

    def __init__(self, function: Callable[..., int], weight: int = 1) -> None:
        """`weight` is the cost of visiting one row, in units of a few lines of Python."""
        self._function, self._weight = function, weight
        self._rows_met = 0
        self._native: Callable[..., int] | None = None

    def __call__(self, count: int, *arrays: NDArray[Any]) -> int:
        assert all(array.flags.c_contiguous for array in arrays)
        before, self._rows_met = self._rows_met, self._rows_met + count * self._weight
        compiles = (
            self._rows_met * (_HEAD_START if "numba" in sys.modules else 1) > _WORTH_COMPILING
        )
        if self._native is None and (compiles or before <= _WORTH_LOADING < self._rows_met):
            with _LOADING:
                types = [array.dtype.name for array in arrays]
                self._native = self._native or self._machine_code(types, compiles)
        if self._native is None:
            result = self._function(count, *(array.data for array in arrays))
        else:
            result = self._native(count, *(array.ctypes.data for array in arrays))
        if result < 0:
            raise ValueError("a gate lies outside the registers")
        return result

    def _machine_code(self, types: Sequence[str], compiles: bool) -> Callable[..., int] | None:
        signature = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 2, *[ctypes.c_void_p] * len(types))
        with suppress(*_STORAGE_FAULTS):
            name = _name(self._function, types)
            if (code := _stored(name)) and (address := _engine(code).get_function_address(name)):
                return signature(address)
        if not compiles:
            return None
        with progress.task("Compiling a loop, for this and all later runs"):
            self._callback = _compiled(self._function, types)
        with suppress(*_STORAGE_FAULTS):
            name = _name(self._function, types)
            if code := _standing_alone(self._callback, name):
                _store(name, code)
        return signature(self._callback.address)


def _name(function: Callable[..., int], types: Sequence[str]) -> str:
    """A name that changes with the source, the types, the platform and llvmlite (so Numba too)."""
    import llvmlite

    source = Path(function.__code__.co_filename).read_bytes()
    facts = source, types, llvmlite.__version__, sys.platform, platform.machine()
    return f"{function.__name__.strip('_')}_{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"


def _compiled(function: Callable[..., int], types: Sequence[str]) -> Any:
    import numba

    pointers = (numba.types.CPointer(getattr(numba.types, kind)) for kind in types)
    return numba.cfunc(numba.int64(numba.int64, *pointers), error_model="numpy")(function)


def _standing_alone(callback: Any, name: str) -> bytes | None:
    """An object file that defines `name`, unless it would need a function from elsewhere."""
    from llvmlite import binding

    module = binding.parse_assembly(callback.inspect_llvm())
    module.get_function(callback.native_name).name = name
    code = bytes(_target_machine().emit_object(module))
    needs = (function.name.encode() for function in module.functions if function.is_declaration)
    return None if any(need in code for need in needs) else code


@cache
def _engine(code: bytes) -> Any:
    """Loads an object file. The engine is cached, because the code lives only as long as it."""
    from llvmlite import binding

    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


def _target_machine() -> Any:
    """A generic target for this architecture, since different machines may share a cache."""
    from llvmlite import binding

    # Before version 0.45 this call is needed, and from then on it is refused.
    with suppress(RuntimeError, AttributeError):
        binding.initialize()
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)


def _folders() -> list[Path]:
    """Where machine code is kept: beside the package, or else in the user's cache folder."""
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(__file__).parent / "__pycache__", Path(users) / "qasmgen"]


def _stored(name: str) -> bytes | None:
    """Reads stored code. A file begins with a digest of the rest, so a damaged one is never run."""
    for folder in _folders():
        with suppress(OSError):
            content = (folder / f"{name}.code").read_bytes()
            digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if hashlib.sha256(code).digest() == digest:
                return code
    return None


def _store(name: str, code: bytes) -> None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            draft = folder / f"{name}.{os.getpid()}"
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / f"{name}.code")
            return
