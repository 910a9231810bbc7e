"""A Numba pipeline that types each operation once, and optimises each kernel once, whole.

Numba would optimise each function alone, emit machine code for it, and do both again in each caller
up the chain, and once more inside the wrapper that unpacks the arguments from Python.
"""

import copy
from functools import cache
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Skip the first of Numba's two passes, which only serves reference counting."""
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    """It is only ever linked into kernels, so it gets no machine code of its own."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


def _remembering(typing_context: Any) -> Any:
    """A copy for one function. Inference asks for the same few operations in round after round."""
    resolve = cache(lambda f, args, kws: typing_context.resolve_function_type(f, args, dict(kws)))
    own = copy.copy(typing_context)
    own.resolve_function_type = lambda f, args, kws: resolve(f, tuple(args), (*dict(kws).items(),))
    return own


class KernelCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.typingctx = _remembering(state.typingctx)
        kind = _HelperLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
