"""The decorators for compiled code. Callers pass in all the memory that a kernel uses.

Where Numba's internals are not as `tuned` expects, or FASTPLACE_PLAIN_NUMBA is set, they are plain
`njit`. The answers are the same.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import config, njit, types
from numba.extending import intrinsic

from fastplace.compiler import clock
from fastplace.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

if config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but fastplace's kernels only run compiled; unset it"
    )

try:
    from fastplace.compiler import tuned

    IS_TUNED = not os.environ.get("FASTPLACE_PLAIN_NUMBA") and tuned.works()
except Exception:  # a changed internal can raise anything
    IS_TUNED = False


def _plain_kernel(function: Any) -> Any:
    try:
        dispatcher = njit(nogil=True, error_model="numpy", cache=True)(function)
        clock.register(dispatcher, kept=True)
    except RuntimeError:  # no folder is writable
        dispatcher = njit(nogil=True, error_model="numpy")(function)
        clock.register(dispatcher, kept=False)
    return dispatcher


def _helper(function: Any, *, inline: bool) -> Any:
    if IS_TUNED:
        return tuned.helper(function, inline=inline)
    return njit(error_model="numpy")(function)


def kernel(function: Function) -> Function:
    """Compile an entry point: callable from Python, free of the GIL, cached on disk."""
    return cast(Function, tuned.kernel(function) if IS_TUNED else _plain_kernel(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels may call."""
    return cast(Function, _helper(function, inline=False))


def inlined(function: Function) -> Function:
    """Compile a helper into each of its callers."""
    return cast(Function, _helper(function, inline=True))


@intrinsic
def stopped(_context: Any, flag: Any) -> Any:
    """Read flag[0], which another thread sets. A plain read could be hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", byte, byte.type(0))

    return types.boolean(flag), generate
