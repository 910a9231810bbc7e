"""Kernels that compile faster and run without Numba's memory runtime. It rests on internals.

Without the runtime no call counts references, and an allocation is a compile error.
"""

import contextlib
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit, types, version_info
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock

from fastplace.compiler import clock
from fastplace.compiler.linking import KernelCompiler
from fastplace.compiler.locking import exclusive

_SHARED = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_IMPORT = re.compile(r"^from fastplace\.(\S*kernels\S*|compiler\.jit) import", re.M)
_TESTED = (0, 68)
_OVERRIDDEN = ("_index_key", "load_overload", "save_overload")


@cache
def source_files(path: Path) -> tuple[Path, ...]:
    """A file of kernels, and the files of kernels that it imports, however indirectly."""
    imported = _IMPORT.findall(path.read_text("utf-8"))
    files = (Path(__file__).parent.parent / f"{each.replace('.', '/')}.py" for each in imported)
    return tuple(dict.fromkeys([path, *(each for file in files for each in source_files(file))]))


@cache
def _source_digest(path: str) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, source_files(Path(path))))).hexdigest()


class _KernelCache(FunctionCache):
    """Numba's disk cache, which on its own misses a change to a callee in another file."""

    @property
    def lock_file(self) -> Path:
        return Path(self.cache_path) / f"{self._impl.filename_base}.lock"

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        digest = _source_digest(self._py_func.__code__.co_filename)
        return super()._index_key(signature, codegen), digest

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None
        # Two processes that save at once can leave one's code under the other's key.
        return loaded if loaded and tuple(loaded.signature.args) == tuple(signature) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk costs only the next compilation
            super().save_overload(signature, compiled)


def _compile(function: Any, **options: bool) -> Any:
    """Numba would compile a callee once more for each constant argument, so hide constants."""
    dispatcher = njit(**_SHARED, pipeline_class=KernelCompiler, **options)(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def kernel(function: Any) -> Any:
    dispatcher = _compile(function, nogil=True)
    try:
        dispatcher._cache = stored = _KernelCache(function)
    except RuntimeError:  # no folder is writable: compile in each process
        clock.register(dispatcher, kept=False)
        return dispatcher
    compile_alone = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        """If another process is compiling this kernel, wait for it and load its code."""
        with global_compiler_lock, clock.paused(), exclusive(stored.lock_file):
            return compile_alone(signature)

    dispatcher.compile = compile_once
    clock.register(dispatcher, kept=True)
    return dispatcher


def helper(function: Any, *, inline: bool) -> Any:
    return _compile(function, no_cpython_wrapper=True, forceinline=inline)


def works() -> bool:
    """Whether Numba's internals are as expected. An untested version must pass a trial."""
    if not all(hasattr(FunctionCache, name) for name in _OVERRIDDEN):
        return False
    if not hasattr(JITCPUCodegen, "_module_pass_manager"):
        return False
    if version_info.short == _TESTED:
        return True
    double = helper(lambda number: 2 * number, inline=True)
    with clock.paused():
        return _compile(lambda number: double(number) + 1)(3) == 7 and kernel(_trial)(3) == 4


def _trial(number: int) -> int:
    return number + 1
