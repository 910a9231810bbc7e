"""How kernels are compiled and cached.

Kernels are compiled without Numba's memory runtime. That removes reference counting from every
call, and makes an allocation a compile error: callers pass in all the memory that a kernel uses.
"""

import contextlib
import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit, types
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from fastplace.errors import InputError
from fastplace.kernels.linking import KernelCompiler
from fastplace.kernels.locking import exclusive

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}

if config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but fastplace's kernels only run compiled; unset it"
    )


@cache
def source_files(path: Path) -> tuple[Path, ...]:
    """A file of kernels, and the files of kernels that it imports, however indirectly."""
    imported = re.findall(r"^from fastplace\.(\S*kernels\S*) import", path.read_text("utf-8"), re.M)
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


def _compile(function: Function, **options: bool) -> Any:
    """Numba would compile a callee once more for each constant argument, so hide constants."""
    dispatcher = njit(**_SHARED, pipeline_class=KernelCompiler, **options)(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile an entry point: callable from Python, free of the GIL, cached on disk."""
    dispatcher = _compile(function, nogil=True)
    with contextlib.suppress(RuntimeError):  # no folder is writable: compile in each process
        dispatcher._cache = stored = _KernelCache(function)
        compile_alone = dispatcher.compile

        def compile_once(signature: Any) -> Any:
            """If another process is compiling this kernel, wait for it and load its code."""
            with global_compiler_lock, exclusive(stored.lock_file):
                return compile_alone(signature)

        dispatcher.compile = compile_once
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Calling it from Python is not possible."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Compile a helper into each of its callers."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


@intrinsic
def stopped(_context: Any, flag: Any) -> Any:
    """Read flag[0], which another thread sets. A plain read could be hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(flag), generate
